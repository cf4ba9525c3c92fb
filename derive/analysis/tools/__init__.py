"""Derivations that start from a question of the user's, and not from the model alone."""
