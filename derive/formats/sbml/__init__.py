"""SBML files: reading them as data, and writing them."""
