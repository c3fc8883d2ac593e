"""Takes the bytes of a Modelica, Optimica or flat text, and gives its syntax tree.

The tree is shared and never changed, has no parent links, and holds only the annotations that carry meaning.
A flat text comes out with its functions, records and types at the top level.
This is the only package that imports lark.
"""
