"""Equilibria as parameters vary: their branches, their special points, and the curves of those points."""
