"""Generates equations from connect-equations (chapters 9 and 15).

The order is fixed: collect the connections, elaborate the expandable connectors, break the loops of the overconstrained
graph, form the connection sets, and emit their equations. Only then are `cardinality`, `inStream` and the like
evaluated.
"""
