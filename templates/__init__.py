"""Jinja2 layouts for the kernels, the proofs and the index. They do no mathematics."""
