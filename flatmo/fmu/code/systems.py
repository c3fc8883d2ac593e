"""The blocks of a DAE as C, and the pieces of code that its systems share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import count, pairwise

from flatmo.dae import Kind, Loop
from flatmo.dae.form import Block
from flatmo.diagnostics import Location, error
from flatmo.fmu.code.expressions import Code
from flatmo.fmu.code.layout import Layout, defined_by
from flatmo.fmu.code.statements import StatementWriter
from flatmo.fmu.code.unit import Unit, member, table
from flatmo.model import algebra
from flatmo.model.clauses import Assignment, Clause, Equation
from flatmo.model.expressions import ONE, ZERO, Binary, BuiltinCall, Call, Expression, Reference, Unary
from flatmo.model.types import REAL

# A compiler's time grows faster than the length of a function.
_PIECE_LENGTH = 20_000


class ModelWriter(StatementWriter):
    """Writes statements on the model's variables."""

    def __init__(self, unit: Unit, layout: Layout) -> None:
        super().__init__(unit, self._variable)
        self.layout = layout
        # The literal value with which a slot begins.
        self.starts: dict[int, float] = {}
        # The destructor of each slot that owns its external object.
        self.destructors: dict[int, str] = {}
        self.mentioned: set[str] = set()

    def _variable(self, reference: Reference) -> str:
        own, slot = member(reference.type), self.layout.slots[reference.name]
        self.mentioned.add(reference.name)
        return f"v[{slot}]" if own == "n" else f"m->{'strings' if own == 's' else 'objects'}[{slot}]"

    def code(self, *statements: Clause) -> str:
        """The same statements always give the same text, so that systems can share it."""
        self.numbers = count()
        with self.block() as lines:
            self.statements(statements)
        return "\n".join(lines) if next(self.numbers) == 0 else "\n    ".join(["{", *lines]) + "\n}"

    def set_slot(self, slot: int, value: Expression, at: Location | None = None) -> Iterator[str]:
        """The code that gives a slot its value; none for a literal."""
        if (known := algebra.number(value)) is not None:
            self.starts[slot] = known
        else:
            yield self.code(Assignment(Code(f"v[{slot}]", REAL), value, at))

    def store(self, target: Expression, value: Expression) -> None:
        own = member(target.type)
        if own == "n" and isinstance(target, Reference | Code):
            text = self.text(value)
            self.lines.append(f"{self.text(target)} = {text};")
        elif own == "n" and isinstance(target, Unary):  # The opposite of an alias.
            self.store(target.operand, Unary(target.operator, value, value.type))
        elif own == "s" and isinstance(target, Reference):
            self.lines.append(self.runtime("fm_set_string", self.layout.slots[target.name], self.text(value)) + ";")
        else:
            destructor = f"{target.type}.destructor"
            if isinstance(target, Reference) and isinstance(value, Call) and destructor in self.unit.model.functions:
                self.destructors[self.layout.slots[target.name]] = self.unit.function(destructor)
                self.lines.append(self.runtime("fm_drop_object", self.layout.slots[target.name]) + ";")
            super().store(target, value)

    def asserted(self, condition: Expression) -> str:
        """A bound that is only passed by rounding holds, as it would if the relation raised an event."""
        match condition:
            case Binary("and" | "or" as operator, left, right):
                return f"({self.asserted(left)} {'&&' if operator == 'and' else '||'} {self.asserted(right)})"
            case Binary("<=" | ">=" as operator, left, right) if REAL in (left.type, right.type):
                return f"fm_reaches({', '.join(self.texts((left, right) if operator == '>=' else (right, left)))})"
        return self.text(condition)

    def action(self, call: BuiltinCall) -> None:
        match call.name, call.arguments:
            case "reinit", [Reference(name), value] if self.layout.dae.symbols[name].kind is Kind.STATE:
                self.lines.append(self.runtime("fm_reinit", self.layout.slots[name], self.text(value)) + ";")
            case "reinit", [variable, _]:
                raise error("unsupported", f"reinit needs a state, and {variable} is none")
            case "terminate", [message]:
                self.lines.append(self.runtime("fm_terminate", self.text(message)) + ";")
            case name, arguments if name.startswith("fm_"):
                self.lines.append(self.runtime(name, *self.texts(arguments)) + ";")
            case _:
                super().action(call)


class Systems:
    """A system is a list of statements. A run of them that several systems have is compiled once."""

    def __init__(self, writer: ModelWriter) -> None:
        self.writer, self.layout = writer, writer.layout
        self._statements: dict[str, int] = {}
        self._systems: dict[tuple[int, ...], str] = {}
        self.loops: dict[object, str] = {}
        self._loop_numbers: dict[object, int] = {}
        self.tables: list[str] = []
        # The code for nominal values that are no literals.
        self.nominal_code: list[str] = []
        self._nominals: dict[str, int] = {}
        self._dummies = {name for pair in self.layout.dae.dummy_derivatives for name in pair}

    def system(self, statements: Iterable[str]) -> str:
        """The name of the `fm_system`."""
        numbers = tuple(self._statements.setdefault(each, len(self._statements)) for each in statements if each)
        return self._systems.setdefault(numbers, f"system_{len(self._systems)}")

    def integers(self, values: Iterable[int]) -> str:
        self.tables.append(table(f"const int table_{len(self.tables)}", values))
        return f"table_{len(self.tables) - 1}"

    def nominal(self, name: str, slot: int | None = None) -> int:
        """The slot with a variable's nominal value."""
        if name not in self._nominals:
            model, own = self.layout.dae.model, self.layout.dae.symbols[name].of or name
            self._nominals[name] = slot = self.layout.reserve(1) if slot is None else slot
            value = model[own].attributes.get("nominal", ONE) if own in model else ONE
            self.nominal_code += self.writer.set_slot(slot, value) if value is not ONE else ()
        return self._nominals[name]

    def block(self, block: Block) -> str:
        if not isinstance(block, Loop):
            match block.statements:
                case [Assignment(target, Binary("/", top, bottom))] if (
                    block.is_rearranged and algebra.number(bottom) is None
                ):
                    value = BuiltinCall("fm_solution", (top, bottom, target), REAL)
                    return self.writer.code(Assignment(target, value, block.location))
            return self.writer.code(*block.statements)
        key = block.unknowns, block.statements, block.residuals
        if key not in self._loop_numbers:
            self._loop_numbers[key] = len(self.loops)
            self.loops[key] = self._linear(block) if block.rows is not None else self._nonlinear(block)
        return f"fm_solve(m, {self._loop_numbers[key]});"

    def _loop(self, loop: Loop, unknowns: Sequence[Reference], *fields: object) -> str:
        slots = self.integers(self.layout.slots[each.name] for each in unknowns)
        has_dummies = not self._dummies.isdisjoint(defined_by(loop))
        texts = (len(unknowns), slots, *fields, self.writer.unit.site(loop.location), int(has_dummies))
        return f"{{{', '.join(map(str, texts))}}}"

    def _linear(self, loop: Loop) -> str:
        assert loop.rows is not None
        columns: dict[Expression | None, int] = {each: column for column, each in enumerate(loop.unknowns)}
        entries = [
            (row, columns[key], factor)
            for row, terms in enumerate(loop.rows)
            for key, factor in terms.items()
            if key is not None and algebra.number(factor) != 0
        ]
        values = [
            *((row, terms.get(None, ZERO)) for row, terms in enumerate(loop.rows)),
            *((e[0], e[2]) for e in entries),
        ]
        first = self.layout.reserve(len(values))
        code = self.system(
            text
            for slot, (row, value) in enumerate(values, first)
            for text in self.writer.set_slot(slot, value, loop.residuals[row].location)
        )
        places = self.integers(each for row, column, _ in entries for each in (row, column))
        return self._loop(loop, loop.unknowns, "NULL", code, first, len(entries), places, "NULL")

    def _nonlinear(self, loop: Loop) -> str:
        """Newton's method finds the Real unknowns. The others are found by repeating their equations."""
        reals = [each for each in loop.unknowns if each.type is REAL]
        discrete = [each for each in loop.residuals if REAL not in (each.left.type, each.right.type)]
        residuals = [each for each in loop.residuals if REAL in (each.left.type, each.right.type)]
        updates = [self._update(each, loop) for each in discrete]
        if len(reals) != len(residuals) or None in updates:
            names = ", ".join(each.name for each in loop.unknowns[:5])
            raise error("unsupported", f"an FMU cannot solve this loop of discrete variables: {names}", loop.location)
        first = self.layout.reserve(len(reals) + 1) + 1
        code = [self.writer.code(each) for each in loop.statements]
        for slot, each in enumerate(residuals, first):
            code += self.writer.set_slot(slot, algebra.subtract(each.left, each.right), each.location)
        changed = Code(f"v[{first - 1}]", ONE.type)
        repeated = [
            self.writer.code(
                Assignment(changed, algebra.choose(algebra.compare("<>", *sides), ONE, changed)), Assignment(*sides)
            )
            for sides in filter(None, updates)
        ]
        nominals = self.integers(self.nominal(each.name) for each in reals)
        return self._loop(
            loop, reals, nominals, self.system(code), first, 0, "NULL", self.system(repeated) if repeated else "NULL"
        )

    def _update(self, equation: Equation, loop: Loop) -> tuple[Expression, Expression] | None:
        sides = (equation.left, equation.right), (equation.right, equation.left)
        return next((each for each in sides if each[0] in loop.unknowns), None)

    def definitions(self) -> Iterator[str]:
        """The pieces of code, and the systems as lists of them."""
        texts = list(self._statements)
        # A statement joins the one before it only if every system has the two together.
        following: dict[int, set[int]] = {}
        preceding: dict[int, set[int]] = {}
        for numbers in self._systems:
            for first, second in pairwise((-1, *numbers, -1)):
                following.setdefault(first, set()).add(second)
                preceding.setdefault(second, set()).add(first)
        sizes: dict[int, int] = {}
        for numbers, name in self._systems.items():
            position, pieces = 0, []
            while position < len(numbers):
                first = numbers[position]
                if first not in sizes:
                    end, length = position + 1, len(texts[first])
                    while (
                        end < len(numbers)
                        and length < _PIECE_LENGTH
                        and len(following[numbers[end - 1]]) == len(preceding[numbers[end]]) == 1
                    ):
                        length, end = length + len(texts[numbers[end]]), end + 1
                    sizes[first] = end - position
                    body = "\n".join(texts[each] for each in numbers[position:end]).replace("\n", "\n    ")
                    yield f"FM_CODE(code_{first}) {{\n    {body}\n}}"
                pieces.append(f"code_{first}")
                position += sizes[first]
            yield table(f"fm_code *const {name}", [*pieces, "NULL"])
