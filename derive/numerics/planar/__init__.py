"""Orbits of planar models across their switches, and the return map that finds all their cycles."""
