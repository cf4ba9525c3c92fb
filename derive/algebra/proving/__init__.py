"""The one sign prover. It shows that polynomial inequalities have no common solution, and hands back its steps."""
