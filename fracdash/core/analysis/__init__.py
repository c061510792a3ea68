"""What can be said of a scenario beyond its curves."""
