"""Size and deviation."""
