"""One periodic orbit as a boundary value problem: Gauss collocation on a mesh that adapts and moves."""
