"""Flattens the instance tree of a model to a typed `Model` that still has its arrays and loops.

Components and records are split into variables, constants are substituted, connections become equations, and every call
has all its arguments. A parameter is evaluated only if a size, condition or range depends on it, which makes it
structural. The layers, lowest first, are `typing`, `clauses`, then `functions` and `connections`, and `assembly`.
"""
