"""Rules for any number of states that need no planar topology."""
