"""Types equations, constraints and statements."""
