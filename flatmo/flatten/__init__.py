"""Takes the instance tree of a model, and gives a typed `Model` that still has its arrays and loops.

Components and records are split into variables, constants are substituted, connections are equations, and every call
has all its arguments. A parameter is evaluated only if a size, condition or range depends on it; it is structural then.
The layers, lowest first, are `typing`, `clauses`, then `functions` and `connections`, and `assembly`.
"""
