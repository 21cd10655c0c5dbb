"""Check each series against its config: refuse a contradiction, and warn of anything odd."""
