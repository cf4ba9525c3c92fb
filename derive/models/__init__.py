"""The `Model`, the formulas that it may hold, and the catalogue."""
