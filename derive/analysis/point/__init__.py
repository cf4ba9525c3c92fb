"""Equilibria and their types at one parameter point."""
