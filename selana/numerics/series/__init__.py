"""Statistics, correlations and fits of series."""
