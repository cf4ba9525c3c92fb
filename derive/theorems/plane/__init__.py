"""Methods for one or two states. A file that is named after a rule of the checker searches for its data."""
