"""Families of periodic orbits in any dimension: where they start, how they bifurcate, and how they end."""
