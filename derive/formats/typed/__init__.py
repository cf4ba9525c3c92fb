"""Equations as a person types them, or pastes them from a paper."""
