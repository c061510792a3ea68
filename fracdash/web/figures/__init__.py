"""Plotly figures as plain dicts, from pure functions: `go.Figure` costs more than a solve."""
