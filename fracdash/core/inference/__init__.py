"""The model against reported counts: fits, their uncertainty, and forecasts."""
