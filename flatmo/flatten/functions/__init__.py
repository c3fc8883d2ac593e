"""Builds the `Function` of a function class: its variables, body, external clause and annotations."""
