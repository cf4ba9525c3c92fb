"""Whether a case can occur: an example of it, or a proof that there is none. Otherwise it is not listed."""
