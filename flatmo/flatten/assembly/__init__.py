"""Walks the instance tree, and assembles its variables and equations into the `Model`."""
