"""Names for what recurs in a model's results: thresholds such as `K_0`, and coordinates such as `x_star`."""
