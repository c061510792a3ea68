"""A module for each tab. Every module here is imported at start, and adds itself to `slots`."""
