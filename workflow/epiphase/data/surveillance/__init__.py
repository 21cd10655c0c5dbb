"""Turn reported values into series of counts, allowing for delays, revisions and slips."""
