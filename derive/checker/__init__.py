"""Rechecks certificates by differentiation and exact arithmetic. It imports FLINT, and nothing else of derive.

From the bottom up: `signs` and `lemmas` are about polynomials; `quotients`, `formulas` and `reading` turn text into
polynomials; `reasoning` shows a sign by a certificate's lemmas; `context`, `faces` and `charts` know the model; each
file of `rules/` holds one theorem; and `certificates` runs them in turn.
"""
