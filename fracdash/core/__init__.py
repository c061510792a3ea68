"""Numbers only: no files, no page."""
