"""Each pass is a function from a Model to a new Model."""
