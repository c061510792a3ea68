"""Files made from what is on the page: tables of curves, and a report."""
