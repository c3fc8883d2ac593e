"""Flat models in the two standard languages: plain Modelica, and Base Modelica.

Where these lack a form, the text has a substitute with a `__flatmo_` annotation, which `syntax/substitutes.py` undoes.
"""
