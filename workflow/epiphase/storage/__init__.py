"""Save a fit in a versioned format, and open the fits that earlier releases stored."""
