"""Study what the distribution of sojourn times changes, by renewal equations and Erlang stages."""
