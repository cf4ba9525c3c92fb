"""The pictures of a report: a scene for each regime, a bifurcation diagram and a map."""
