"""From connect-equations to equations (chapters 9 and 15).

The order is fixed: collect the connections, fill the expandable connectors, break the overconstrained graph, form the
sets, and emit their equations. Only then are `cardinality`, `inStream` and the like answered.
"""
