"""Time series and energies."""
