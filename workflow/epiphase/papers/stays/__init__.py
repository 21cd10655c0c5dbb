"""What the distribution of sojourn times changes: renewal equations and Erlang stages."""
