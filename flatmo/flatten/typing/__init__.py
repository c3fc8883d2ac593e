"""Types expressions, and computes the sizes and values of components.

A type needs sizes, a size needs a value, and a value needs a typed expression, so these modules call each other. Each
result is memoized, with cycle detection. They reach function bodies and connections only through the `Translation`.
"""
