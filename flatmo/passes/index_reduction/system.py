"""The continuous-time part of a model, as scalar equations that show what each really depends on."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from flatmo.diagnostics import FlatmoError, error
from flatmo.model.algebra import subtract
from flatmo.model.clauses import Algorithm, CallEquation, Clause, Equation, If, When
from flatmo.model.definitions import Function, Variable
from flatmo.model.expressions import ZERO, Array, Call, Expression, RecordValue, literal
from flatmo.model.flat import Model
from flatmo.model.operators import if_expression, member, subscripted
from flatmo.model.traverse import assigned_variables, bodies, walk_clauses
from flatmo.model.types import CONTINUOUS, REAL, RecordType, is_number
from flatmo.passes.index_reduction.expansion import expansions
from flatmo.passes.index_reduction.folding import Folder
from flatmo.passes.index_reduction.functions import FunctionDerivatives
from flatmo.structure.diagnosis import diagnose
from flatmo.structure.matrix import Pattern, maximum_matching
from flatmo.structure.occurrences import Occurrences, Symbol
from flatmo.structure.pieces import pieces


@dataclass(slots=True)
class Row:
    # An `Equation`, or something that cannot be differentiated.
    clause: Clause
    # The position of the model's clause that it comes from.
    origin: int
    # The parameters whose values made it simpler.
    frozen: list[str]
    # The highest derivative of each column in it.
    orders: dict[int, int]
    # The same, without the arguments that a `noDerivative` annotation excludes.
    needs: dict[int, int]


class _Needs(Occurrences):
    __slots__ = ("functions",)

    def __init__(self, functions: Mapping[str, Function]) -> None:
        super().__init__()
        self.functions = functions

    def compound(self, expression: Expression, found: list[Symbol]) -> None:
        if isinstance(expression, Call) and (function := self.functions[expression.function]).derivatives:
            excluded = function.derivatives[0].no_derivative
            pairs = zip(function.inputs, expression.arguments, strict=True)
            expression = replace(expression, arguments=tuple(value for v, value in pairs if v.name not in excluded))
        super().compound(expression, found)


class System:
    """As many `rows` as `variables`, which are its columns. Discrete-time variables count as known."""

    def __init__(self, model: Model) -> None:
        self.source = model
        self.expansions = expansions(model)
        # The source with the auxiliary variables of all the expansions.
        auxiliaries = (variable for each in self.expansions for variable in each.auxiliaries)
        self.model = replace(model, variables=(*model.variables, *auxiliaries))
        self.functions = FunctionDerivatives(self.model)
        self.folder = Folder(self.model)
        plain = [
            (_as_equation(piece) or piece, origin, list[str]())
            for origin, expansion in enumerate(self.expansions)
            for piece in pieces(self._without_tuples(expansion.clauses))
        ]
        if self._take([self._folded(clause, origin) for clause, origin, _ in plain]) or self._take(plain):
            return
        faults = diagnose(model) or diagnose(replace(self.model, equations=tuple(each[0] for each in plain)))
        if any(fault.severity == "error" for fault in faults):
            raise FlatmoError(*faults)
        raise error("unsupported", "the index cannot be reduced where the states of a machine share a variable")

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

    def _folded(self, clause: Clause, origin: int) -> tuple[Clause, int, list[str]]:
        if not isinstance(clause, Equation):
            return clause, origin, []
        frozen = self.folder.freezer.frozen = []
        folded = Equation(self.folder.fold(clause.left), self.folder.fold(clause.right), clause.location)
        lost = set(Occurrences().clause(clause).solvable).difference(Occurrences().clause(folded).solvable)
        return (
            (folded, origin, frozen) if any(self.model[name].is_unknown for name, _ in lost) else (clause, origin, [])
        )

    def _take(self, clauses: list[tuple[Clause, int, list[str]]]) -> bool:
        """Sets the rows and the columns, unless the clauses are singular."""
        pattern = Pattern(replace(self.model, equations=tuple(clause for clause, _, _ in clauses)))
        matching = maximum_matching(pattern.incidence(merged=True))
        if not matching.is_perfect:
            return False
        owners = [
            (variable, owner)
            for variable, owner in zip(pattern.variables, matching.owners, strict=True)
            if _is_continuous(variable, clauses[owner][0])
        ]
        self.variables = [variable for variable, _ in owners]
        self.columns = {variable.name: column for column, variable in enumerate(self.variables)}
        self.rows = []
        for owner in sorted(owner for _, owner in owners):
            clause, origin, frozen = clauses[owner]
            orders = needs = self.orders(pattern.occurrences[owner])
            if self.model.functions and isinstance(clause, Equation):
                needs = self.orders(_Needs(self.functions.functions).clause(clause))
            self.rows.append(Row(clause, origin, frozen, orders, needs))
        return True

    def orders(self, found: Occurrences) -> dict[int, int]:
        symbols = sorted(found.solvable, key=lambda symbol: symbol[1])
        return {self.columns[name]: order for name, order in symbols if name in self.columns}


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


def _as_equation(piece: Clause) -> Equation | None:
    """An if-equation of one equation in each branch, with if-expressions."""
    if not isinstance(piece, If):
        return piece if isinstance(piece, Equation) else None
    found = [_as_equation(body[0]) if len(body) == 1 else None for body in bodies(piece)]
    equations = list(filter(None, found))
    if len(equations) < len(found):
        return None
    left, values = equations[0].left, [each.right for each in equations]
    if any(each.left != left for each in equations) or not is_number(left.type):
        if not all(is_number(each.left.type) for each in equations):
            return None
        left, values = ZERO, [subtract(each.left, each.right) for each in equations]
    branches = [(test, value) for (test, _), value in zip(piece.branches, values, strict=False)]
    return Equation(left, if_expression(branches, values[-1]), piece.location)


def _is_continuous(variable: Variable, owner: Clause) -> bool:
    if variable.type is not REAL or variable.variability is not CONTINUOUS:
        return False
    events = () if isinstance(owner, Equation) else tuple(c for c in walk_clauses([owner]) if isinstance(c, When))
    return variable.name not in assigned_variables(events) if isinstance(owner, Algorithm) else not events
