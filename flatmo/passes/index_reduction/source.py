"""Splits a model's equations into scalar pieces, each with only its own dependencies."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from flatmo.model.clauses import CallEquation, Clause, Equation, If
from flatmo.model.expressions import Array, Call, Expression, RecordValue, literal
from flatmo.model.flat import Model
from flatmo.model.operators import member, subscripted
from flatmo.model.traverse import walk_all
from flatmo.model.types import RecordType
from flatmo.passes.index_reduction.expansion import expansions
from flatmo.passes.index_reduction.folding import Folder
from flatmo.structure.pieces import as_equation, pieces
from flatmo.symbolic.functions import FunctionDerivatives
from flatmo.symbolic.terms import value_symbols


class Piece(NamedTuple):
    # An `Equation`, or something that cannot be differentiated.
    clause: Clause
    # The positions of the model's clauses that it comes from.
    origins: tuple[int, ...]
    # The parameters whose values simplified it, and the variables whose derivatives were folded away.
    frozen: tuple[str, ...] = ()
    dropped: frozenset[str] = frozenset()


class Source:
    """A model with its equations inlined and split into pieces."""

    def __init__(self, model: Model) -> None:
        self.original = model
        self.expansions = expansions(model)
        auxiliaries = (variable for each in self.expansions for variable in each.auxiliaries)
        self.model = replace(model, variables=(*model.variables, *auxiliaries))
        self.functions = FunctionDerivatives(self.model)
        self.folder = Folder(self.model)
        self.pieces = [
            Piece(as_equation(piece) or piece, (origin,))
            for origin, expansion in enumerate(self.expansions)
            for piece in pieces(self._without_tuples(expansion.clauses))
        ]

    def _without_tuples(self, clauses: Iterable[Clause]) -> Iterator[Clause]:
        for clause in clauses:
            match clause:
                case CallEquation(outputs, Call() as call):
                    for position, output in enumerate(outputs):
                        if output is not None:
                            for left, right in _scalar_pairs(
                                output, self.functions.output(call, position, output.type)
                            ):
                                yield Equation(left, right, clause.location)
                case If(branches, otherwise):
                    guarded = tuple((test, tuple(self._without_tuples(body))) for test, body in branches)
                    yield If(guarded, tuple(self._without_tuples(otherwise)), clause.location)
                case _:
                    yield clause

    def folded(self, zeros: bool) -> list[Piece]:
        self.folder.zeros = zeros
        return [self._folded_piece(piece) for piece in self.pieces]

    def _folded_piece(self, piece: Piece) -> Piece:
        """Return the folded piece if folding removes an unknown from it, and else the piece itself."""
        clause = piece.clause
        if not isinstance(clause, Equation):
            return piece
        if not any(map(self.folder.can_vanish, walk_all((clause.left, clause.right)))):
            return piece
        frozen = self.folder.used = []
        left, right = self.folder.fold(clause.left), self.folder.fold(clause.right)
        lost = {*value_symbols(clause.left), *value_symbols(clause.right)} - {
            *value_symbols(left),
            *value_symbols(right),
        }
        if not any(self.model[name].is_unknown for name, _ in lost):
            return piece
        dropped = frozenset(name for name, order in lost if order)
        return Piece(Equation(left, right, clause.location), piece.origins, tuple(frozen), dropped)


def _scalar_pairs(target: Expression, value: Expression) -> Iterator[tuple[Expression, Expression]]:
    match target:
        case Array(parts):
            for index, part in enumerate(parts, 1):
                yield from _scalar_pairs(part, subscripted(value, [literal(index)]))
        case RecordValue(parts, RecordType(_, fields)):
            for part, (name, _) in zip(parts, fields, strict=True):
                yield from _scalar_pairs(part, member(value, name))
        case _:
            yield target, value
