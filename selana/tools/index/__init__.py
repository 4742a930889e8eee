"""Index files and pictures."""
