"""Index files and the viewer."""
