"""A model in floating point, with no symbolic algebra: its rates, their derivatives, and Newton's method."""
