"""Study the SIR epidemic: its orbits, peak and final size, laws of contact, and estimates of R0."""
