"""Statements as C."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from flatmo.diagnostics import FlatmoError, Location, error, located
from flatmo.fmu.code.expressions import Code, ExpressionWriter
from flatmo.fmu.code.unit import C_TYPES, field_order, member
from flatmo.model.clauses import (
    Action,
    Algorithm,
    Assignment,
    Break,
    CallAssignment,
    Clause,
    Clauses,
    For,
    If,
    Return,
    While,
)
from flatmo.model.expressions import (
    ONE,
    Array,
    BuiltinCall,
    Call,
    Expression,
    Member,
    Range,
    RecordValue,
    Reference,
    Subscripted,
    literal,
)
from flatmo.model.traverse import assigned_names, referenced_names
from flatmo.model.types import ASSERTION_LEVEL, ArrayType, RecordType, element_of, shape_of


def _is_place(target: Expression) -> bool:
    """Whether its C is a part of a variable, and not a copy."""
    if isinstance(target, Subscripted):
        return not shape_of(target.type) and _is_place(target.base)
    if isinstance(target, Member):
        return isinstance(target.base.type, RecordType) and _is_place(target.base)
    return isinstance(target, Reference)


class StatementWriter(ExpressionWriter):
    loops = 0
    returns = False

    def statements(self, statements: Clauses) -> None:
        for each in statements:
            try:
                self._statement(each)
            except FlatmoError as fault:
                raise located(fault, each.location) from None

    @contextmanager
    def at(self, location: Location | None, releases: bool = False) -> Iterator[None]:
        """A fault in what is written meanwhile has this place. With `releases`, its temporary memory is freed."""
        outer, self.calls = self.calls, False
        with self.block() as body:
            yield
        if self.calls and location:
            self.lines.append(f"m->frame.site = {self.unit.site(location)};")
        if self.calls and releases:
            frame = self.local("const fm_frame ", "m->frame", "frame")
            body.append(f"fm_release(m, &{frame});")
        self.lines += body
        self.calls = outer

    def _statement(self, statement: Clause) -> None:
        match statement:
            case Assignment() | CallAssignment() | Action():
                with self.at(statement.location, releases=self.loops > 0):
                    self._simple(statement)
            case If():
                self._if(statement, 0)
            case For():
                self._for(statement)
            case While(test, body):
                with self.braces("for (;;)"):
                    with self.at(statement.location, releases=True):
                        holds = self.named(test).text
                    self.lines.append(f"if (!{holds}) break;")
                    self._loop_body(body)
            case Algorithm(body):
                self.statements(body)
            case Break():
                self.lines.append("break;")
            case Return():
                self.returns = True
                self.lines.append("goto done;")
            case _:
                raise error("unsupported", "an FMU cannot hold this statement")

    def _if(self, statement: If, first: int) -> None:
        for position, (test, body) in enumerate(statement.branches[first:], first):
            with self.block() as before, self.at(statement.location):
                condition = self.text(test)
            if before and position > first:
                with self.braces("else"):
                    return self._if(statement, position)
            self.lines += before
            with self.braces(f"{'else ' * (position > first)}if ({condition})"):
                self.statements(body)
        if statement.otherwise:
            with self.braces("else"):
                self.statements(statement.otherwise)

    def _for(self, loop: For) -> None:
        over, i = loop.range, f"i_{next(self.numbers)}"
        own = member(element_of(over.type))
        with self.at(loop.location):
            if isinstance(over, Range):
                start, step = (self.named(each).text for each in (over.start, over.step or ONE))
                size, value = (
                    self.runtime("fm_range_size", start, step, self.text(over.stop)),
                    f"{start} + {i} * {step}",
                )
            else:
                values = self.local("fm_array *", self.runtime("fm_copy", self.text(over)))
                size, value = f"{values}->size[0]", f"{values}->data[{i}].{own}"
        with self.index(loop.index) as name, self.braces(f"for (int {i} = 0, {i}_end = {size}; {i} < {i}_end; {i}++)"):
            self.lines.append(f"FM_UNUSED {C_TYPES[own]}{name} = {value};")
            self._loop_body(loop.body)

    def _loop_body(self, body: Clauses) -> None:
        self.loops += 1
        self.statements(body)
        self.loops -= 1

    def _simple(self, statement: Clause) -> None:
        match statement:
            case Assignment(target, value) | CallAssignment([Expression() as target], value):
                # The value may share memory with the variable that it is about to overwrite.
                if member(target.type) == "a" and not isinstance(value, Call):
                    if not set(assigned_names(target)).isdisjoint(referenced_names(value)):
                        value = Code(self.runtime("fm_copy", self.text(value)), value.type)
                self.store(target, value)
            case CallAssignment(outputs, Call() as call):
                more = f"more_{next(self.numbers)}"
                self.lines.append(f"fm_value {more}[{len(self.unit.model.functions[call.function].outputs)}];")
                self.lines.append(f"{more}[0].{member(call.type)} = {self.call(call, more)};")
                for position, output in enumerate(outputs):
                    if output is not None:
                        self.store(output, Code(f"{more}[{position}].{member(output.type)}", output.type))
            case Action(Call() as call):
                self.lines.append(f"{self.call(call, 'NULL')};")
            case Action(BuiltinCall("assert", (condition, message, *level))):
                with self.braces(f"if (!{self.asserted(condition)})"):
                    texts = self.texts([message, *(level or [literal(len(ASSERTION_LEVEL.literals))])])
                    self.lines.append(self.runtime("fm_assertion", *texts) + ";")
            case Action(BuiltinCall() as call):
                self.action(call)
            case _:
                raise error("unsupported", "an FMU cannot hold this statement")

    def asserted(self, condition: Expression) -> str:
        return self.text(condition)

    def action(self, call: BuiltinCall) -> None:
        self.lines.append(f"(void){self.text(call)};")

    def store(self, target: Expression, value: Expression) -> None:
        own = member(target.type)
        if isinstance(target, Array | RecordValue):
            self._store_parts(target, self.named(value).text)
        elif _is_place(target):
            text = self.text(value) if isinstance(target, Reference) else self.named(value).text
            place = self.text(target)
            self.lines.append(
                self.runtime("fm_assign", f"&{place}", text) + ";" if own == "a" else f"{place} = {text};"
            )
            self.lines += ["m->frame.kept++;"] * (own == "s")
        elif isinstance(target, Subscripted):
            # A slice of a slice is changed in a copy, which is then stored in its turn.
            is_direct = _is_place(target.base)
            base = (
                self.text(target.base)
                if is_direct
                else self.local("fm_array *", self.runtime("fm_copy", self.text(target.base)))
            )
            self.lines.append(
                self.runtime("fm_store", base, *self.subscripts(target.subscripts), self.as_array(value)) + ";"
            )
            if not is_direct:
                self.store(target.base, Code(base, target.base.type))
        elif isinstance(target, Member) and len(shape_of(target.base.type)) == 1 and _is_place(target.base):
            values, i = self.named(value), f"i_{next(self.numbers)}"
            with self.braces(f"for (int {i} = 1; {i} <= {self.text(target.base)}->size[0]; {i}++)"):
                index = (Code(i, literal(0).type),)
                row = Subscripted(target.base, index, element_of(target.base.type))
                assert isinstance(row.type, RecordType)
                field = Member(row, target.name, row.type.field_type(target.name) or row.type)
                self.store(field, Subscripted(values, index, field.type))
        else:
            raise error("unsupported", f"an FMU cannot hold an assignment to {target}")

    def _store_parts(self, target: Array | RecordValue, whole: str) -> None:
        """Give each variable in a constructor its part."""
        if isinstance(target, RecordValue):
            assert isinstance(target.type, RecordType)
            given = dict(zip((name for name, _ in target.type.fields), target.values, strict=True))
            parts = [given[name] for name in field_order(target.type)]
        else:
            parts = list(target.elements)
            while parts and isinstance(parts[0].type, ArrayType):
                parts = [inner for each in parts for inner in getattr(each, "elements", ())]
            self.lines.append(self.runtime("fm_expect", whole, len(parts)) + ";")
        for position, part in enumerate(parts):
            self.store(part, Code(f"{whole}->data[{position}].{member(part.type)}", part.type))
