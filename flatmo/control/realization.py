"""Realizes a matrix of rational functions of some deviations as a linear fractional transformation (LFT).

The expression graph is read as a circuit of linear signals. Each multiplication by a deviation is a channel through
the uncertain block, and each division an implicit equation. What cannot be reached or seen is then cut away.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import casadi
import numpy

from flatmo.casadi.translation import SX, entries
from flatmo.diagnostics import error
from flatmo.results import Vector

# A linear combination of the circuit's variables, by their numbers.
Signal = dict[int, float]

_VARIABLES = 6_000
_ROUNDING = 1e-10
_RATIONAL = {getattr(casadi, f"OP_{each}") for each in ("ADD", "SUB", "NEG", "TWICE", "MUL", "SQ", "DIV", "INV")}


class NotRational(Exception):
    """The argument is the expression."""


class Realization(NamedTuple):
    """The channels come first among the rows and the columns, with `sizes[k]` of them for deviation k."""

    matrix: Vector
    sizes: list[int]

    def closed(self, deviations: Sequence[float] | Vector) -> Vector:
        count, delta = sum(self.sizes), numpy.repeat(deviations, self.sizes)[:, None]
        inner = delta * self.matrix[:count]
        fed_back = numpy.linalg.solve(numpy.eye(count) - inner[:, :count], inner[:, count:])
        return numpy.asarray(self.matrix[count:, count:] + self.matrix[count:, :count] @ fed_back)


def _sum(terms: Iterable[tuple[float, Signal]]) -> Signal:
    total: Signal = {}
    for factor, signal in terms:
        for variable, weight in signal.items():
            total[variable] = total.get(variable, 0) + factor * weight
    return {variable: weight for variable, weight in total.items() if weight}


class Circuit:
    def __init__(self, deviations: SX, inputs: int) -> None:
        self.deviations = {each.element_hash(): place for place, each in enumerate(entries(deviations))}
        self.inputs: list[Signal] = [{each: 1.0} for each in range(inputs)]
        self.count = inputs
        # For each deviation, the variable that leaves it for each signal that enters it.
        self.channels: list[dict[tuple[tuple[int, float], ...], int]] = [{} for _ in self.deviations]
        self.implicit: list[int] = []
        self.equations: list[Signal] = []
        self._loops: dict[int, tuple[SX, SX, SX]] = {}
        self._products: dict[tuple[tuple[tuple[int, float], ...], int], tuple[SX, Signal]] = {}

    def _variable(self) -> int:
        if self.count >= _VARIABLES:
            raise error("limit", f"the LFT has more than {_VARIABLES:,} signals; choose fewer uncertain parameters")
        self.count += 1
        return self.count - 1

    def unknowns(self, count: int) -> list[Signal]:
        """The caller adds as many equations."""
        variables = [self._variable() for _ in range(count)]
        self.implicit += variables
        return [{each: 1.0} for each in variables]

    def define(self, symbols: SX, matrix: SX, rest: SX) -> None:
        """Let the symbols stand for the solution of `matrix*symbols + rest = 0`."""
        self._loops |= dict.fromkeys((each.element_hash() for each in entries(symbols)), (symbols, matrix, rest))

    def product(self, matrix: SX, signals: Sequence[Signal]) -> list[Signal]:
        terms: list[list[tuple[float, Signal]]] = [[] for _ in range(matrix.size1())]
        for row, place, factor in zip(*matrix.sparsity().get_triplet(), matrix.nonzeros(), strict=True):
            terms[row].append((1, self.times(signals[place], factor)))
        return list(map(_sum, terms))

    def times(self, signal: Signal, factor: SX) -> Signal:
        if not signal or factor.is_constant():
            return _sum([(float(factor), signal)]) if signal else {}
        # Signals that differ by a factor share their channels.
        size = max(signal.values(), key=abs)
        shape = tuple(sorted((variable, weight / size) for variable, weight in signal.items()))
        if (key := (shape, factor.element_hash())) not in self._products:
            self._products[key] = factor, self._times(shape, factor)
        return _sum([(size, self._products[key][1])])

    def _times(self, shape: tuple[tuple[int, float], ...], factor: SX) -> Signal:
        signal, operation, identity = dict(shape), factor.op(), factor.element_hash()
        if identity in self.deviations:
            variable = self.channels[self.deviations[identity]][shape] = self._variable()
            return {variable: 1.0}
        if identity in self._loops:
            symbols, matrix, rest = self._loops[identity]
            unknowns = self.unknowns(symbols.numel())
            self.equations.extend(self.product(casadi.horzcat(matrix, rest), [*unknowns, signal]))
            for symbol, unknown in zip(entries(symbols), unknowns, strict=True):
                self._products[shape, symbol.element_hash()] = symbol, unknown
            return self._products[shape, identity][1]
        if operation not in _RATIONAL:
            if casadi.symvar(factor):
                raise NotRational(factor)
            return _sum([(float(casadi.evalf(factor)), signal)])
        first, second = factor.dep(0), factor.dep(factor.n_dep() - 1)
        if operation in (casadi.OP_ADD, casadi.OP_SUB):
            sign = 1 if operation == casadi.OP_ADD else -1
            return _sum([(1, self.times(signal, first)), (sign, self.times(signal, second))])
        if operation in (casadi.OP_NEG, casadi.OP_TWICE):
            return _sum([(-1 if operation == casadi.OP_NEG else 2, self.times(signal, first))])
        if operation in (casadi.OP_MUL, casadi.OP_SQ):
            return self.times(self.times(signal, first), second)
        return self._divided(signal if operation == casadi.OP_INV else self.times(signal, first), second)

    def _divided(self, signal: Signal, divisor: SX) -> Signal:
        if divisor.is_constant() or not signal:
            return _sum([(1 / float(divisor), signal)]) if signal else {}
        (quotient,) = self.unknowns(1)
        equation = _sum([(1, self.times(quotient, divisor)), (-1, signal)])
        self.equations.append(equation)
        return quotient

    def realization(self, outputs: Sequence[Signal]) -> Realization:
        def rows(signals: Sequence[Signal]) -> Vector:
            matrix = numpy.zeros((len(signals), self.count))
            for row, signal in zip(matrix, signals, strict=True):
                row[list(signal)] = list(signal.values())
            return matrix

        entering = [dict(shape) for each in self.channels for shape in each]
        known = [*(variable for each in self.channels for variable in each.values()), *range(len(self.inputs))]
        results, equations = rows([*entering, *outputs]), rows(self.equations)
        solved = numpy.linalg.solve(equations[:, self.implicit], -equations[:, known])
        whole = Realization(results[:, known] + results[:, self.implicit] @ solved, list(map(len, self.channels)))
        # In a badly scaled model, a channel that matters can pass for rounding errors.
        small = _transposed(_reachable(_transposed(_reachable(whole))))
        probe = 0.3 / (numpy.arange(len(self.channels)) + numpy.e)
        exact = whole.closed(probe)
        floor = _ROUNDING * numpy.minimum.outer(abs(exact).max(axis=1, initial=0), abs(exact).max(axis=0, initial=0))
        return small if (abs(small.closed(probe) - exact) <= 1e-8 * abs(exact) + floor + 1e-15).all() else whole


def _transposed(realization: Realization) -> Realization:
    return realization._replace(matrix=realization.matrix.T)


def _reachable(realization: Realization) -> Realization:
    """The part that the inputs reach: Kalman's decomposition, with a subspace for each deviation."""
    matrix, sizes = realization
    count, ends = sum(sizes), numpy.cumsum([0, *sizes])
    basis = [numpy.zeros((count, 0)) for _ in sizes]
    arriving, magnitudes = matrix[:count, count:], abs(matrix[:count, count:])
    while arriving.size:
        new = []
        for place, (low, high) in enumerate(pairwise(ends)):
            norms = numpy.linalg.norm(magnitudes[low:high], axis=0)
            block = numpy.zeros((count, numpy.count_nonzero(norms)))
            block[low:high] = arriving[low:high, norms > 0] / norms[norms > 0]
            for _ in range(2):
                block -= basis[place] @ (basis[place].T @ block)
            directions, values, _ = numpy.linalg.svd(block, full_matrices=False)
            new.append(directions[:, values > _ROUNDING][:, : sizes[place] - basis[place].shape[1]])
            basis[place] = numpy.hstack([basis[place], new[-1]])
        added = numpy.hstack(new)
        arriving, magnitudes = matrix[:count, :count] @ added, abs(matrix[:count, :count]) @ abs(added)
    kept = numpy.hstack([numpy.zeros((count, 0)), *basis])
    matrix = numpy.vstack([kept.T @ matrix[:count], matrix[count:]])
    return Realization(numpy.hstack([matrix[:, :count] @ kept, matrix[:, count:]]), [e.shape[1] for e in basis])
