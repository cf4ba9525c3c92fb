"""What the form of the equations alone tells: fluxes, totals and their levels, passive states, invariant faces."""
