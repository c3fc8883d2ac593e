"""Modelica XML 1.0, with the Optimica extension."""
