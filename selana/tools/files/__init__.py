"""Tools that join, cut and convert files."""
