"""Finding and counting pairs of points that are near each other."""
