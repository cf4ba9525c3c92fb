"""Finding all equilibria, as formulas or as the roots of one equation."""
