"""The functions and records that a model uses. Two instances of a class share a name only if they are equal."""

from __future__ import annotations

from collections import deque
from dataclasses import replace
from itertools import count
from typing import Any

from flatmo.diagnostics import FlatmoError
from flatmo.flatten.typing import builtin_calls, callees
from flatmo.flatten.typing.activation import Activation, fields
from flatmo.flatten.typing.context import Context, Translation
from flatmo.instance.declarations import root_instance
from flatmo.instance.nodes import Class, Instance, Scope, UnknownName, fault
from flatmo.limits import current, exceeded
from flatmo.model.builtins import BUILTINS
from flatmo.model.definitions import Function, Record, Variable
from flatmo.model.expressions import COLON
from flatmo.model.types import REAL, array_of


class Definitions:
    def __init__(self, t: Translation) -> None:
        self.t = t
        self.functions: dict[str, Function] = {}
        self.records: dict[str, Record] = {}
        self.record_classes: dict[str, Class] = {}
        # The functions whose `derivative` and `inverse` annotations have not been processed yet.
        self.unannotated = deque[callees.Callee]()
        self.callees: dict[object, callees.Callee] = {}
        self.closures: dict[Instance, callees.Closure] = {}
        self.flat_groups: dict[Scope, Any] = {}
        self._record_names: dict[Class, str | None] = {}
        self._field_counts: dict[Class, int] = {}
        self._frames: dict[Class, Instance] = {}
        self._signatures: dict[Class, callees.Signature] = {}
        self._activations: dict[Instance, Activation] = {}
        self._taken: set[str] = {*BUILTINS, *builtin_calls.SPECIAL, t.root.cls.name}

    def frame(self, cls: Class) -> Instance:
        if cls not in self._frames:
            self._frames[cls] = root_instance(cls)
        return self._frames[cls]

    def signature(self, cls: Class) -> callees.Signature:
        if cls not in self._signatures:
            self._signatures[cls] = callees.Signature(self.frame(cls))
        return self._signatures[cls]

    def body_activation(self, frame: Instance) -> Activation:
        if frame not in self._activations:
            assert frame.cls.parent is not None
            caller = Context(self.t, frame.cls.parent).replace(in_function=True)
            self._activations[frame] = Activation(frame, caller, symbolic=True)
        return self._activations[frame]

    def check_size(self, record: Instance) -> None:
        """Reject a record with too many fields before instantiating them, since nesting may double them per level."""
        if self._field_count(record.form.core) > current().scalars:
            raise exceeded("scalars", f"the number of fields in the record {record.cls.name}", record.location)

    def _field_count(self, cls: Class) -> int:
        if cls not in self._field_counts:
            self._field_counts[cls] = 1  # Ends the recursion for a recursive record, which is rejected elsewhere.
            own = () if cls.simple else fields(self.frame(cls))
            self._field_counts[cls] = sum(self._field_count(each.form.core) for each in own) or 1
        return self._field_counts[cls]

    def _variants(self, base: str) -> list[str]:
        """The names already taken for `base`, followed by the first free one."""
        names = []
        for number in count(1):
            quote = "'" * base.endswith("'")
            names.append(base if number == 1 else f"{base.removesuffix(quote)}_{number}{quote}")
            if names[-1] not in self._taken:
                break
        return names

    def reserve(self, base: str) -> str:
        name = self._variants(base)[-1]
        self._taken.add(name)
        return name

    def release(self, name: str) -> None:
        self._taken.discard(name)

    def add_function(self, base: str, function: Function, may_rename: bool) -> str:
        """Register a function under its reserved name, and return the name to call it by.

        With `may_rename`, an equal function that is already registered is reused, and the reserved name is released.
        """
        for name in self._variants(base) if may_rename else ():
            if name in self.functions and replace(function, name=name) == self.functions[name]:
                self.release(function.name)
                return name
        self.functions[function.name] = function
        return function.name

    def record_name(self, cls: Class) -> str:
        if cls not in self._record_names:
            self._record_names[cls] = None
            try:
                self._record_names[cls] = self._add_record(cls)
            finally:
                if self._record_names[cls] is None:
                    del self._record_names[cls]
        name = self._record_names[cls]
        if name is None:
            raise fault(f"the record {cls.name} holds itself", cls.location)
        return name

    def _add_record(self, cls: Class) -> str:
        frame = self.frame(cls)
        record = Record("", tuple(self._field(frame, each) for each in fields(frame)), cls.definition.description)
        for name in self._variants(cls.name):
            if name not in self._taken:
                self._taken.add(name)
                self.records[name], self.record_classes[name] = replace(record, name=name), cls
            if name in self.records and self.records[name].fields == record.fields:
                break
        return name

    def _field(self, frame: Instance, field: Instance) -> Variable:
        activation = self.body_activation(frame)
        description = field.element.description if field.element else ""
        try:
            type, dimensions = activation.reference(field).type, tuple(activation.dimensions(field))
        except FlatmoError as problem:
            if not field.simple or not field.dimensions or isinstance(problem, UnknownName):
                raise
            # The size is a constant that has a value only in a modified copy of the record.
            dimensions = (COLON,) * len(field.dimensions)
            type = array_of(field.simple or REAL, (None,) * len(dimensions))
        return Variable(field.name, type, description=description, dimensions=dimensions, location=field.location)
