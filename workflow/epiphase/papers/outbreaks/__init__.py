"""Section 3.5 of the elementary models: plague in Eyam and Bombay, and influenza in a school."""
