"""What people read: papers, typeset results in notebooks, and figures."""
