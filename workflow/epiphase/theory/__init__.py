"""Results that need no data: final sizes, branching and renewal processes, tests for chaos."""
