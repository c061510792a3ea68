"""What the page may ask for: cached results, long jobs and settings."""
