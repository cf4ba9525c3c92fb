"""Cycles, branches and maps in floating point. They prove nothing."""
