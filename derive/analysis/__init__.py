"""The drivers: all parameter values, one point, and the questions that a user asks."""
