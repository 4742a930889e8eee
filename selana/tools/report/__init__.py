"""The report of a whole run."""
