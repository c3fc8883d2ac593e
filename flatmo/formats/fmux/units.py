"""The conversion from a unit to a display unit. Both are unit expressions (section 19.1)."""

from __future__ import annotations

import re
from collections import Counter
from fractions import Fraction
from functools import lru_cache
from math import pi
from typing import NamedTuple

# An angle counts as a dimension, because "1/min" for "rad/s" may mean revolutions or radians.
_BASE = ("m", "g", "s", "A", "K", "mol", "cd", "rad")
# Each as a multiple of a unit expression. "pi" is a symbol here, so that all factors are exact.
_DERIVED = {
    "Hz": "1 s-1", "N": "1 kg.m/s2", "Pa": "1 N/m2", "J": "1 N.m", "W": "1 J/s", "C": "1 A.s", "V": "1 W/A",
    "F": "1 C/V", "Ohm": "1 V/A", "S": "1 A/V", "Wb": "1 V.s", "T": "1 Wb/m2", "H": "1 Wb/A", "sr": "1 rad2",
    "lm": "1 cd.sr", "lx": "1 lm/m2", "Bq": "1 s-1", "Gy": "1 J/kg", "Sv": "1 J/kg", "kat": "1 mol/s",
    "min": "60 s", "h": "60 min", "d": "24 h", "l": "1 dm3", "L": "1 dm3", "t": "1000 kg", "bar": "100000 Pa",
    "deg": "1/180 pi.rad", "rev": "2 pi.rad", "rpm": "1 rev/min", "%": "1/100 1", "eV": "1.602176634e-19 J",
    "var": "1 W", "VA": "1 W", "Wh": "1 W.h", "Ah": "1 A.h", "degC": "1 K", "degF": "5/9 K", "degRk": "5/9 K",
}  # fmt: skip
_PREFIXES = {
    "da": 1, "h": 2, "k": 3, "M": 6, "G": 9, "T": 12, "P": 15, "E": 18, "Z": 21, "Y": 24, "R": 27, "Q": 30,
    "d": -1, "c": -2, "m": -3, "u": -6, "n": -9, "p": -12, "f": -15, "a": -18, "z": -21, "y": -24, "r": -27, "q": -30,
}  # fmt: skip
# Absolute zero on the scales that do not begin there.
_ABSOLUTE_ZERO = {"degC": Fraction("-273.15"), "degF": Fraction("-459.67")}
_FACTOR = re.compile(r"([A-Za-z%]+)([-+]?[0-9]{1,2})?")
# Bounds the recursion and the size of the exact numbers.
_LONGEST = 100


class Conversion(NamedTuple):
    """displayed = gain * value + offset"""

    gain: float
    offset: float


class _Unit(NamedTuple):
    factor: Fraction
    exponents: Counter[str]

    def times(self, other: _Unit, power: int) -> _Unit:
        exponents = self.exponents.copy()
        exponents.update({base: power * each for base, each in other.exponents.items()})
        return _Unit(self.factor * other.factor**power, exponents)


_ONE = _Unit(Fraction(1), Counter())


@lru_cache(1024)
def conversion(unit: str, display_unit: str) -> Conversion | None:
    """None if a symbol is not known, or the dimensions differ."""
    if unit == display_unit:
        return Conversion(1.0, 0.0)
    if max(len(unit), len(display_unit)) > _LONGEST:
        return None
    try:
        ratio = _expression(unit).times(_expression(display_unit), -1)
        gain = float(ratio.factor) * pi ** ratio.exponents.pop("pi", 0)
    except (ValueError, OverflowError):
        return None
    if not gain or any(ratio.exponents.values()):
        return None
    return Conversion(gain, float(_ABSOLUTE_ZERO.get(display_unit, 0) - ratio.factor * _ABSOLUTE_ZERO.get(unit, 0)))


def _expression(text: str) -> _Unit:
    depth = 0
    for position, character in enumerate(text):
        depth += (character == "(") - (character == ")")
        if character == "/" and not depth:
            denominator = text[position + 1 :]
            divisor = _expression(denominator) if denominator.startswith("(") else _times_factor(_ONE, denominator)
            return _expression(text[:position]).times(divisor, -1)
    if text.startswith("(") and text.endswith(")"):
        return _expression(text[1:-1])
    result = _ONE
    for each in text.split(".") if text != "1" else ():
        result = _times_factor(result, each)
    return result


def _times_factor(unit: _Unit, text: str) -> _Unit:
    if not (match := _FACTOR.fullmatch(text)):
        raise ValueError(text)
    return unit.times(_operand(match[1]), int(match[2] or 1))


def _operand(text: str) -> _Unit:
    """A symbol takes precedence over a prefix and a symbol, as in "min" and "cd" (section 19.2)."""
    for prefix, power in (("", 0), *_PREFIXES.items()):
        if text.startswith(prefix):
            symbol, scale = text[len(prefix) :], Fraction(10) ** power
            if symbol in _BASE or text == "pi":
                return _Unit(scale, Counter([symbol]))
            if symbol in _DERIVED:
                multiple, definition = _DERIVED[symbol].split()
                unit = _expression(definition)
                return _Unit(scale * Fraction(multiple) * unit.factor, unit.exponents)
    raise ValueError(text)
