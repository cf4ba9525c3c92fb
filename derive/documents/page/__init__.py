"""The paper as one HTML page. It is made from the paper's LaTeX, so that the prose has one source."""
