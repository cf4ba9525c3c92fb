"""R0 and the invasion numbers of absent states, and results that are stated in them."""
