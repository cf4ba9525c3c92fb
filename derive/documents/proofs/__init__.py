"""The LaTeX paper of a model."""
