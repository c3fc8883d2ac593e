"""Hints that end a message about a name from another language, or from version 3 of the standard library."""

from __future__ import annotations

_FROM_OTHER_LANGUAGES = {
    **dict.fromkeys(("double", "Double", "float", "Float"), "Real"),
    **dict.fromkeys(("int", "Int"), "Integer"),
    "True": "true",
    "False": "false",
    "ln": "log",
    "pow": "x^y",
    "length": "size(x, 1)",
    "len": "size(x, 1)",
    "pi": "Modelica.Constants.pi",
    "dt": "der(x) for dx/dt",
    "t": "time",
}

# The names in version 4 of the standard library for those of version 3: packages by full name, and parameters.
MOVED_IN_4 = {
    "Modelica.SIunits": "Modelica.Units.SI",
    "Modelica.Electrical.MultiPhase": "Modelica.Electrical.Polyphase",
}
_RENAMED_IN_4 = {"freqHz": "f"}


def instead_of(name: str) -> str:
    if name == "SI":
        return "; write 'import Modelica.Units.SI;' before it"
    if name.lower() in ("equation", "equations"):
        return "; did you mean 'equation'?"
    return f"; in Modelica that is {_FROM_OTHER_LANGUAGES[name]}" if name in _FROM_OTHER_LANGUAGES else ""


def renamed(class_name: str, name: str) -> str:
    new = _RENAMED_IN_4.get(name) if class_name.startswith("Modelica.") else None
    return f"; since version 4 of the library it is called '{new}'" if new else ""
