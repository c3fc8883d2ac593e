"""Functions as C functions, and the calls of external ones (section 12.9)."""

from __future__ import annotations

from collections.abc import Container
from typing import NamedTuple

from flatmo.diagnostics import FlatmoError, error, located
from flatmo.fmu.code.expressions import Code
from flatmo.fmu.code.statements import StatementWriter
from flatmo.fmu.code.unit import C_TYPES, Unit, field_order, identifier, member
from flatmo.model.definitions import External, Function
from flatmo.model.expressions import BuiltinCall, Expression, Member
from flatmo.model.traverse import assigned_names
from flatmo.model.types import BOOLEAN, REAL, ArrayType, RecordType, Type, element_of, is_scalar

_EXTERNAL_TYPES = {"d": "double ", "i": "int ", "s": "const char *", "p": "void *"}


class Definition(NamedTuple):
    prototype: str
    lines: list[str]
    # For an external function that no header declares, the declaration.
    declaration: str = ""


def external_name(external: External) -> str:
    """The symbol to link. Fortran compilers append an underscore."""
    return f"{external.name.lower()}_" if external.language == "FORTRAN 77" else external.name


def define(unit: Unit, function: Function, declared: Container[str]) -> Definition:
    """`declared` has the external functions that their `Include` annotations declare."""
    names = {
        each.name: f"{identifier(each.name).lstrip('0123456789')}_v{place}"
        for place, each in enumerate(function.variables)
    }
    writer, outputs = StatementWriter(unit, lambda reference: names[reference.name]), function.outputs
    formals = [f"FM_UNUSED {C_TYPES[member(each.type)]}{names[each.name]}" for each in function.inputs]
    formals += ["fm_value *more"] * (len(outputs) > 1)
    result = C_TYPES[member(outputs[0].type)] if outputs else "void "
    prototype = f"{result}{unit.function(function.name)}({', '.join(['fm_instance *m', *formals])})"
    declaration = ""
    try:
        with writer.braces(prototype):
            writer.lines.append("const fm_frame entry = fm_enter(m);")
            for each in function.variables:
                if each.causality != "input":
                    with writer.at(each.location):
                        value = writer.text(each.binding or writer.zero(each.type, each.dimensions))
                        value = value if is_scalar(each.type) else writer.runtime("fm_copy", value)
                        writer.lines.append(f"FM_UNUSED {C_TYPES[member(each.type)]}{names[each.name]} = {value};")
            writer.statements(function.body)
            if function.external is not None:
                with writer.at(function.location):
                    declaration = _ExternalCall(writer, function, function.external).write(declared)
            writer.lines += ["done:"] * writer.returns
            for place, each in enumerate(outputs[1:], 1):
                writer.lines.append(f"if (more) more[{place}].{member(each.type)} = {names[each.name]};")
            writer.lines.append(f"fm_leave(m, &entry, {int(any(member(each.type) in 'as' for each in outputs))});")
            writer.lines += [f"return {names[each.name]};" for each in outputs[:1]]
    except FlatmoError as fault:
        raise located(fault, function.location) from None
    return Definition(prototype, writer.lines, declaration)


def _kind(type: Type) -> str:
    """The key of `_EXTERNAL_TYPES` for a scalar."""
    return "d" if type is REAL else "i" if member(type) == "n" else member(type)


class _ExternalCall:
    def __init__(self, writer: StatementWriter, function: Function, external: External) -> None:
        self.writer, self.external = writer, external
        self.is_fortran = external.language == "FORTRAN 77"
        self.inputs = {each.name for each in function.inputs}
        # What is copied back after the call: statements, and variables with their new values.
        self.unpacked: list[str] = []
        self.results: list[tuple[Expression, str]] = []

    def write(self, declared: Container[str]) -> str:
        """Write the call, and return the declaration that it needs."""
        writer, external, result = self.writer, self.external, self.external.result
        arguments = [self._argument(each) for each in external.arguments]
        # Fortran passes the length of each string after the other arguments. LAPACK's are single letters.
        arguments += [("size_t ", "1") for each in external.arguments if self.is_fortran and member(each.type) == "s"]
        if result is not None and not is_scalar(result.type):
            raise error("unsupported", "an FMU cannot take a record or an array as an external function's value")
        call = f"{external_name(external)}({', '.join(text for _, text in arguments)})"
        returned = _EXTERNAL_TYPES[_kind(result.type)] if result else "void "
        if result:
            self.results.append((result, writer.local(returned, call, "result")))
        else:
            writer.lines.append(f"{call};")
        writer.lines += self.unpacked
        for target, text in self.results:
            if member(target.type) == "s":
                text = writer.runtime("fm_join", f'{text} ? {text} : ""', '""')
            writer.store(target, Code(f"({text} != 0)" if target.type is BOOLEAN else text, target.type))
        writer.calls = True
        if external.name in declared:
            return ""
        return f"{returned}{external_name(external)}({', '.join(type.strip() for type, _ in arguments) or 'void'});"

    def _argument(self, argument: Expression) -> tuple[str, str]:
        """Its C type and its text."""
        writer, type = self.writer, argument.type
        is_output = not self.inputs.issuperset(assigned_names(argument))
        if isinstance(type, RecordType):
            return "void *", self._record(argument, type, is_output)
        kind = _kind(element_of(type))
        if isinstance(type, ArrayType):
            if kind not in "dis":
                raise error("unsupported", f"an FMU cannot pass an array of {type.element} to an external function")
            array, order = writer.text(argument), int(self.is_fortran)
            packed = writer.local("void *", writer.runtime("fm_pack", array, f"'{kind}'", order), "packed")
            self.unpacked += [writer.runtime("fm_unpack", array, packed, f"'{kind}'", order) + ";"] * is_output
            return "void *", packed
        is_size = isinstance(argument, BuiltinCall) and not self.is_fortran
        c_type = "size_t " if is_size else _EXTERNAL_TYPES[kind]
        value = writer.local(c_type, f"({c_type.strip()}){writer.text(argument)}", "argument")
        if is_output:
            self.results.append((argument, value))
        return (f"{c_type}*", f"&{value}") if is_output or (self.is_fortran and kind != "s") else (c_type, value)

    def _record(self, argument: Expression, record: RecordType, is_output: bool) -> str:
        """A record is passed as a pointer to a struct with its fields in their order."""
        name = f"record_{next(self.writer.numbers)}"
        members, values = self._struct(argument, record, name, is_output)
        self.writer.lines.append(f"{members} {name} = {values};")
        return f"(void *)&{name}"

    def _struct(self, whole: Expression, record: RecordType, path: str, is_output: bool) -> tuple[str, str]:
        members, values = [], []
        for field, type in record.fields:
            part, own = Member(whole, field, type), f"field_{field_order(record).index(field)}"
            if isinstance(type, ArrayType):
                raise error("unsupported", "an FMU cannot pass a record that holds an array to an external function")
            if isinstance(type, RecordType):
                c_type, value = self._struct(part, type, f"{path}.{own}", is_output)
            else:
                c_type = _EXTERNAL_TYPES[_kind(type)].strip()
                value = f"({c_type}){self.writer.text(part)}"
                self.results += [(part, f"{path}.{own}")] * is_output
            members.append(f"{c_type} {own};")
            values.append(value)
        return f"struct {{ {' '.join(members)} }}", f"{{{', '.join(values)}}}"
