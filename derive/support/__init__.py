"""What every layer may use: atomic files, workers, templates, and formulas as text."""
