"""Rules that hold for any number of states, and on which both the other families build."""
