"""What the methods for any number of states share."""
