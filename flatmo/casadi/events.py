"""The DAE of a simulation, in which what jumps is held constant from one event to the next (section 8.5)."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

import casadi

from flatmo.casadi.dae import Dae
from flatmo.casadi.translation import SX, Translator, column
from flatmo.model.expressions import BuiltinCall, Expression, Reference
from flatmo.model.flat import Model

# A jump is not noticed while rounding errors may be its cause.
_NOISE = 1e-10
_TRACE = 1e-12


class Held(NamedTuple):
    """`symbol` stands for `source` in the equations. At an event it is given `value`."""

    source: Expression
    symbol: SX
    value: SX
    # Whether the integration must stop for it.
    is_due: SX


class _Holder(Translator):
    def __init__(self, model: Model, time: SX) -> None:
        super().__init__(model, time)
        self.jumps: dict[Hashable, Held] = {}
        self.memories: dict[str, Held] = {}
        self.is_initial = casadi.SX.sym("initial()")
        self.homotopy = casadi.SX.sym("lambda")

    def jump(self, source: Expression, value: SX, margin: SX) -> SX:
        if not self.raises_events or value.is_constant():
            return value
        key = source, self.guard.element_hash()
        if key not in self.jumps:
            symbol = casadi.SX.sym("held")
            value = casadi.if_else(self.guard, value, symbol)
            is_exact = all(casadi.is_equal(each, self.time) for each in casadi.symvar(margin))
            is_clear = 1 if is_exact else casadi.logic_or(casadi.fabs(margin) > _NOISE, margin == 0)
            self.jumps[key] = Held(source, symbol, value, (value != symbol) * is_clear)
        return self.jumps[key].symbol

    def builtin(self, call: BuiltinCall) -> SX:
        value = super().builtin(call)
        if call.name != "semiLinear":
            return value
        # Where nothing flows, a trace of mixing still decides what the flow would carry (section 3.7.4).
        flow, positive, negative = map(self.value, call.arguments)
        return value + casadi.fmax(_TRACE - casadi.fabs(flow), 0) * (positive - negative)

    def operator(self, call: BuiltinCall) -> SX:
        match call.name, call.arguments:
            case "homotopy", [actual, simplified]:
                target = self.value(actual)
                blend = self.homotopy * target + (1 - self.homotopy) * self.value(simplified)
                return casadi.if_else(self.homotopy == 1, target, blend)
            case "initial", []:
                return self.is_initial
            case "pre", [Reference(name) as variable]:
                if name not in self.memories:
                    symbol, value = casadi.SX.sym(str(call)), self.exact(variable)
                    self.memories[name] = Held(call, symbol, value, casadi.SX(0))
                return self.memories[name].symbol
        return super().operator(call)


class EventDae(Dae):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        holder = self._holder
        self.is_initial, self.homotopy = holder.is_initial, holder.homotopy
        self.jumps = list(holder.jumps.values())
        # By the name of `x`, each `pre(x)`.
        self.memories = holder.memories
        self.held = [*self.jumps, *self.memories.values()]
        self.held_symbols = column([each.symbol for each in self.held])

    def _make_translator(self) -> Translator:
        self._holder = _Holder(self.model, self.t)
        return self._holder
