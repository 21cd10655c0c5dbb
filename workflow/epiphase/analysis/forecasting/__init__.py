"""Make a study's forecasts and scenarios, and backtest those forecasts."""
