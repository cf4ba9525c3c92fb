"""The type of each equilibrium, and the regimes in which the types are fixed."""
