"""What holds at a general point: derivatives, nullclines and divergences."""
