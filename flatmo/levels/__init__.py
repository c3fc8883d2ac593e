"""Modelica XML at its source and instance levels, which hold more than a Model does.

The source level is written as the parser reduces, and read by printing it as Modelica. The instance level is written
from the instance tree, and read as the flat document that it holds.
"""
