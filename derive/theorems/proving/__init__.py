"""What all methods share: the model as the search sees it, arguments under construction, and proofs of signs."""
