"""Local analysis for all parameter values: equilibria, their types and their bifurcations."""
