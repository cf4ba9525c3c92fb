"""The standalone NumPy module of a model: its source, and its check against mpmath."""
