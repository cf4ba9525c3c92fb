"""What the form of the equations alone tells: fluxes, totals, passive states, invariant faces and thresholds."""
