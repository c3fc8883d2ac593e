"""The functions and records that a document declares, with the element types of their variables."""

from __future__ import annotations

from functools import cache, cached_property
from typing import NamedTuple

from flatmo.diagnostics import suggestion
from flatmo.formats.fmux.function_writer import FunctionWriter
from flatmo.formats.fmux.lowering import scalars
from flatmo.formats.fmux.lowering.expressions import Lowering
from flatmo.formats.fmux.lowering.generator import PREFIX
from flatmo.formats.fmux.lowering.losses import Losses
from flatmo.formats.fmux.reader.elements import PRIMITIVES, Children, Element, Fault, choice, flat_name, tag
from flatmo.formats.fmux.reader.stream import Stream
from flatmo.formats.xmlinput import Document
from flatmo.model.flat import Model
from flatmo.model.types import REAL, RecordType, Type

ROLES = {"InputVariable": "input", "OutputVariable": "output", "ProtectedVariable": "protected", "Field": ""}
_EMBEDDED = ("InverseFunction", "DerivativeFunction")
_FUNCTION_PARTS = ("Name", "InputVariable", "OutputVariable", "ProtectedVariable", "Algorithm", *_EMBEDDED)


class Local(NamedTuple):
    """A variable of a function or a field of a record. A `RecordType` here has a name and no fields."""

    name: str
    type: Type
    role: str
    parts: Children


class Signature:
    def __init__(self, element: Element) -> None:
        self.parts = Children(element, *(("Name", "Field") if tag(element) == "Record" else _FUNCTION_PARTS))
        self.name = flat_name(self.parts.one("Name"))
        # A variable without content is nil.
        self.variables = [_local(each) for kind in ROLES for each in self.parts.every(kind) if len(each)]
        self.types = {each.name: each.type for each in self.variables}
        self.inputs, self.outputs = ([v for v in self.variables if v.role == role] for role in ("input", "output"))


def _local(element: Element) -> Local:
    parts = Children(element, "Name", "Record", "Size", "BindingExpression")
    kind = choice(element, "type", "", (*PRIMITIVES, "Record"))
    type = PRIMITIVES.get(kind) or RecordType(flat_name(parts.one("Record")), ())
    return Local(flat_name(parts.one("Name")), type, ROLES[tag(element)], parts)


class Signatures:
    def __init__(self, stream: Stream) -> None:
        self.stream = stream
        self._builtins: dict[str, str | None] = {}
        self._has_reals: dict[str, bool] = {}

    def _listed(self, section: str, item: str) -> dict[str, Signature]:
        found: dict[str, Signature] = {}
        element = self.stream.section(section)
        for each in () if element is None else map(Signature, Children(element, item).every(item)):
            if found.setdefault(each.name, each) is not each:
                raise Fault(each.parts.element, f"{each.name} is defined twice", "semantic")
        return found

    @cached_property
    def functions(self) -> dict[str, Signature]:
        """An inverse or a derivative is defined where it is embedded, unless the list has it too."""
        found = self._listed("FunctionsList", "Function")
        pending = list(found.values())
        for function in pending:
            for each in (Signature(each) for kind in _EMBEDDED for each in function.parts.every(kind)):
                if found.setdefault(each.name, each) is each:
                    pending.append(each)
        return found

    @cached_property
    def records(self) -> dict[str, Signature]:
        return self._listed("RecordsList", "Record")

    def named(self, kind: str, name: str, at: Element | int) -> Signature:
        known = self.records if kind == "record" else self.functions
        if name not in known:
            raise Fault(at, f"the document defines no {kind} {name}{suggestion(name, known)}", "semantic")
        return known[name]

    def has_reals(self, type: Type) -> bool:
        if not isinstance(type, RecordType) or type.name not in self.records:
            return type is REAL
        if type.name not in self._has_reals:
            self._has_reals[type.name] = False  # For a record that holds itself, which the front-end refuses.
            self._has_reals[type.name] = any(map(self.has_reals, self.records[type.name].types.values()))
        return self._has_reals[type.name]

    def builtin(self, name: str) -> str | None:
        """The builtin that a function was generated for, if it and those that it calls are unchanged."""
        if name not in self._builtins:
            builtin, generated = _generated().get(name, (None, None)) if name.startswith(PREFIX) else (None, None)
            own = self.functions.get(name)
            is_same = generated is not None and own is not None and _outline(own.parts.element) == _outline(generated)
            calls = generated.iterfind(".//{*}FunctionCall/{*}Name") if generated is not None else ()
            self._builtins[name] = builtin if is_same and all(self.builtin(flat_name(c)) for c in calls) else None
        return self._builtins[name]


def _outline(function: Element) -> list[object]:
    return [(tag(each), len(each), sorted(each.items()), (each.text or "").strip()) for each in function.iter()]


@cache
def _generated() -> dict[str, tuple[str, Element]]:
    """Each function that the writer generates for a scalar builtin: the builtin's name, and the element written."""
    model, found = Model(""), {}
    lowering = Lowering(model, Losses(model))
    for (builtin, type), function in scalars.definitions().items():
        name = lowering.call(function, (), type, numbered=False).function
        text = "".join(FunctionWriter().function(lowering.generator.functions[name], {}))
        found[name] = builtin, Document(f'<f xmlns:fun="f" xmlns:exp="e">{text}</f>'.encode()).tree()[0]
    return found
