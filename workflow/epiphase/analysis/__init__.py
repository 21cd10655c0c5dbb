"""A study's steps, each of which returns tables: check, estimate, counterfactuals, backtest."""
