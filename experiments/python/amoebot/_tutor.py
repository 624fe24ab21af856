"""A protocol with values for its parameters, as the engine calls it. It knows states and messages by their indices."""

from __future__ import annotations

import operator
import random
import sys
from collections.abc import Iterable, Sequence
from types import CodeType
from typing import Any

from . import _native
from ._circuits import CircuitAmoebot, Pins
from ._concurrent import ConcurrentAmoebot, Seen, View
from ._errors import InputError
from ._parameters import declared
from ._ports import PORTS, PortSet
from ._protocols import (
    CircuitProtocol,
    ConcurrentProtocol,
    Dealer,
    Measure,
    Protocol,
    SeededProtocol,
    SequentialProtocol,
)
from ._sequential import Amoebot
from ._symbols import Facts, Symbols
from ._system import Node, Role, System

Pair = tuple[int, int]


class Tutor:
    """What is the same in every model."""

    def __init__(self, protocol: Protocol[Any], facts: Any) -> None:
        self.protocol: Any = protocol
        self.states = Symbols(type(protocol).__name__, "state", protocol.MANY_STATES, facts)
        self.initial = self.states.index(protocol.initial())
        self.has_goal = self.defines("goal")
        self.measures = {name: it for name, it in declared(type(protocol)).items() if isinstance(it, Measure)}

    def defines(self, method: str) -> bool:
        return not getattr(self.protocol, method).__module__.startswith(f"{__package__}.")

    def confirms(self, method: str, snapshot: _native.Snapshot, fixed: list[Pair]) -> bool:
        verdict = getattr(self.protocol, method)(System(snapshot, self.states.values, fixed))
        if verdict is None:
            raise TypeError(f"{method} must return True or False, and it returned nothing")
        return bool(verdict)

    def measure(self, snapshot: _native.Snapshot, fixed: list[Pair]) -> list[float]:
        system = System(snapshot, self.states.values, fixed)
        return [float(measure.of(self.protocol, system)) for measure in self.measures.values()]

    def generators(self) -> int:
        """Changes with each draw from the global generators of `random` and NumPy."""
        numpy = sys.modules.get("numpy.random")
        state = numpy.get_state() if hasattr(numpy, "get_state") and numpy else None
        return hash((random.getstate()[1], state and (state[1].tobytes(), state[2])))


def _looks(protocol: Protocol[Any], state: Any) -> tuple[str, tuple[int, int, int] | None, int]:
    return Role(protocol.role(state)).value, protocol.colour(state), PortSet(protocol.pointers(state)).bits()


def _returned_nothing(result: object) -> None:
    if result is not None:
        raise TypeError(f"activate returned {result!r}, which has no effect; me.set_state changes the state")


def _pairs(nodes: Iterable[Iterable[int]]) -> list[Pair]:
    return [(operator.index(x), operator.index(y)) for x, y in nodes]


class SeededTutor(Tutor):
    def __init__(self, protocol: SeededProtocol[Any], facts: Any) -> None:
        super().__init__(protocol, facts)
        self.seed = self.states.index(protocol.seed())
        self.classes = [self.states.index(state) for state in protocol.classes()]
        self.deals = self.defines("deal")

    def deal(self, indices: list[int], dealer: _native.Dealer) -> list[int]:
        states = [self.states.values[index] for index in indices]
        self.protocol.deal(states, Dealer(dealer))
        if len(states) != len(indices):
            raise ValueError(f"deal was given {len(indices)} states, and left {len(states)}")
        return [self.states.index(state) for state in states]


class SequentialTutor(SeededTutor):
    model = "sequential"

    def __init__(self, protocol: SequentialProtocol[Any]) -> None:
        super().__init__(protocol, lambda state: (*_looks(protocol, state), 0, False))
        self.has_object, self.has_terrain = map(self.defines, ("object", "is_gap"))
        # The numbers of the tests that have captured nothing, by their code and their globals.
        self.tests: dict[tuple[CodeType, int], int] = {}

    def activate(self, lesson: _native.Lesson, state: int, tail: int | None) -> None:
        _returned_nothing(self.protocol.activate(Amoebot(self, lesson, state, None if tail is None else PORTS[tail])))

    def duration(self, n: int) -> int | None:
        stages = self.protocol.duration(n)
        return None if stages is None else min(int(stages), 2**63 - 1)

    def layout(self, n: int, seed: int) -> list[Pair] | None:
        nodes = self.protocol.layout(n, seed)
        return None if nodes is None else _pairs(nodes)

    def object(self, start: list[Pair], seed: int) -> list[Pair]:
        return _pairs(self.protocol.object([Node(*node) for node in start], seed))

    def is_gap(self, x: int, y: int) -> bool:
        return bool(self.protocol.is_gap(Node(x, y)))


def _place(name: str, names: Sequence[str], declaration: str) -> int:
    if name not in names:
        raise ValueError(f"{name!r} is none of the protocol's {declaration}, which are {list(names)}")
    return names.index(name)


class ConcurrentTutor(Tutor):
    model = "concurrent"

    def __init__(self, protocol: ConcurrentProtocol[Any, Any]) -> None:
        def of_state(state: Any) -> Facts:
            phase = _place(protocol.phase(state), protocol.PHASES, "PHASES")
            return (*_looks(protocol, state), phase, bool(protocol.waits(state)))

        def of_message(message: Any) -> Facts:
            return Role.FOLLOWER.value, None, 0, _place(protocol.kind(message), protocol.KINDS, "KINDS"), False

        super().__init__(protocol, of_state)
        self.messages = Symbols(type(protocol).__name__, "message", protocol.MANY_STATES, of_message)

    def answer(self, state: int, seen: bytes, mail: list[Pair]) -> tuple[int, list[Pair], int | None, bool]:
        """The new state, the messages by port, the port of an expansion, and whether it contracts."""
        letters = {PORTS[port]: self.messages.values[message] for port, message in mail}
        me = ConcurrentAmoebot(self.states.values[state], View(map(Seen, seen)), letters)
        _returned_nothing(self.protocol.activate(me))
        sent = [(int(port), self.messages.index(message)) for port, message in me._sent.items()]
        return self.states.index(me._state), sent, me._expands, me._contracts


class CircuitTutor(SeededTutor):
    model = "circuits"

    def __init__(self, protocol: CircuitProtocol[Any]) -> None:
        def facts(state: Any) -> Facts:
            return (*_looks(protocol, state), _place(protocol.phase(state), protocol.PHASES, "PHASES"), False)

        if type(protocol.PINS) is not int or not 1 <= protocol.PINS <= Pins.MOST_PER_EDGE:
            raise InputError(f"PINS must be a whole number from 1 to {Pins.MOST_PER_EDGE}, not {protocol.PINS!r}")
        super().__init__(protocol, facts)
        self.pins, self.is_watched = protocol.PINS, self.defines("is_on_course")

    def activate(self, native: _native.Round, state: int) -> int:
        me = CircuitAmoebot(native, self.pins, [self.states.values[state]])
        _returned_nothing(self.protocol.activate(me))
        return self.states.index(me.state())
