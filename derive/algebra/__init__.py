"""Exact algebra: rational functions over generators, their signs, limits and roots."""
