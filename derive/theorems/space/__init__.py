"""Methods for any number of states. A file that is named after a rule of the checker searches for its data."""
