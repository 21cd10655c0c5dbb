"""Section 3.1 of the thesis: what R0 depends on, and whether forcing makes model 3.1 chaotic."""
