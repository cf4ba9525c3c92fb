"""What several planar methods share, and the sources of their candidates."""
