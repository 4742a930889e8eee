"""The formulas of single analyses."""
