"""All that a particle can sense and do in one activation of the sequential model.

Whatever is asked here becomes a branch of the engine's table. So a view or a neighbour asks for a part of itself only
when that is used. If the protocol still holds one when it changes something, the rest is asked for then.
"""

from __future__ import annotations

import weakref
from collections.abc import Callable, Iterable
from types import FunctionType
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from . import _native
from ._ports import HEAD, PORTS, PORTS_OR_NONE, SETS, TAIL, End, Port, PortSet, checked

if TYPE_CHECKING:
    from ._tutor import SequentialTutor

S = TypeVar("S")

_KINDS = _native.kinds()
_LOOK, _HOLDS, _ROLL, _SET_STATE = (_KINDS[name] for name in ("Look", "Holds", "Roll", "SetState"))
_MASKS = {name: number for number, name in enumerate(_native.masks())}
# The engine numbers the head 0, the tail 1, and the node beyond port p this plus p.
_BEYOND = 2


def _end(end: End) -> End:
    if end is not HEAD and end is not TAIL:
        raise TypeError(f"an end is amoebot.HEAD or amoebot.TAIL, not {end!r}")
    return end


class Around:
    """The six nodes around one node, by port, as they were when the particle looked."""

    __slots__ = ("__weakref__", "_known", "_lesson", "_node")

    def __init__(self, lesson: _native.Lesson, node: int, known: dict[str, PortSet]) -> None:
        self._lesson, self._node, self._known = lesson, node, known

    def free(self) -> PortSet:
        """Nodes that hold nothing."""
        return self._mask("free")

    def particles(self) -> PortSet:
        """Nodes that hold another particle."""
        return self._mask("particles")

    def heads(self) -> PortSet:
        """Nodes that hold a contracted particle, or the head of another expanded one."""
        return self._mask("heads")

    def tails(self) -> PortSet:
        """Nodes that hold a contracted particle, or the tail of another expanded one."""
        return self._mask("tails")

    def contracted(self) -> PortSet:
        """Nodes that hold a contracted particle."""
        return self._mask("contracted")

    def expanded(self) -> PortSet:
        """Nodes that hold either end of another expanded particle."""
        return self._mask("expanded")

    def objects(self) -> PortSet:
        """Nodes that belong to the object."""
        return self._mask("objects")

    def _mask(self, name: str) -> PortSet:
        mask = self._known.get(name)
        if mask is None:
            mask = self._known[name] = SETS[self._lesson.ask(_LOOK, self._node, _MASKS[name])]
        return mask

    def _keep(self, moves: bool) -> None:
        if moves:
            heads, tails, _, _ = self.heads(), self.tails(), self.free(), self.objects()
            self._known.update(particles=heads | tails, contracted=heads & tails)
            self._known.update(expanded=(heads | tails) - (heads & tails))


class Neighbour(Generic[S]):
    """What a particle has read across one of its ports."""

    __slots__ = ("__weakref__", "_end", "_known", "_lesson", "_port", "_values")

    def __init__(self, lesson: _native.Lesson, values: list[S], end: End, port: Port) -> None:
        self._lesson, self._values, self._end, self._port = lesson, values, end, port
        self._known: dict[str, int] = {}

    @property
    def state(self) -> S:
        """The neighbour's memory."""
        return self._values[self._field("State")]

    @property
    def back(self) -> Port:
        """The neighbour's own port for the edge across which it was read."""
        return PORTS[self._field("Back")]

    @property
    def tail(self) -> Port | None:
        """The neighbour's own port from its head to its tail, if it is expanded."""
        return PORTS_OR_NONE[self._field("Tail")]

    def their_port(self, mine: int) -> Port:
        """The neighbour's port that points as the reader's port `mine` does, if the two share their handedness."""
        return checked(mine).turned(self.back + 3 - self._port)

    def my_port(self, theirs: int) -> Port:
        """The reader's port that points as the neighbour's port `theirs` does, if they share their handedness."""
        return checked(theirs).turned(self._port - 3 - self.back)

    def _field(self, name: str) -> int:
        if name not in self._known:
            lesson, place = self._lesson, (self._end, self._port)
            self._known[name] = lesson.state(*place) if name == "State" else lesson.ask(_KINDS[name], *place)
        return self._known[name]

    def _keep(self, moves: bool) -> None:
        for name in ("State", "Back", "Tail") if moves else ("State",):
            self._field(name)


class Contact(Generic[S]):
    """A neighbour, as the test of `neighbours_where` is shown it."""

    __slots__ = ("back", "end", "state")

    def __init__(self, state: S, back: Port, end: End | None) -> None:
        self.state = state
        """Its memory."""
        self.back = back
        """Its own port for the edge between the two."""
        self.end = end
        """Which of its ends is on that edge, or `None` if it is contracted."""


class Gaps(NamedTuple):
    """The terrain at one node: whether it is a gap `here`, and the ports `around` it that lead to one."""

    here: bool
    around: PortSet


class Amoebot(Generic[S]):
    """The active particle of the sequential model: the `me` of `SequentialProtocol.activate`.

    Each end has six ports, and a port points the same way from both. Every action takes effect at once, so a look
    after a move shows the new place. An activation makes at most one move.
    """

    __slots__ = ("_lesson", "_shown", "_state", "_states", "_tail", "_tutor", "_views")

    def __init__(self, tutor: SequentialTutor, lesson: _native.Lesson, state: int, tail: Port | None) -> None:
        self._tutor, self._states, self._lesson, self._state, self._tail = tutor, tutor.states, lesson, state, tail
        self._views: dict[int, dict[str, PortSet]] = {}
        self._shown: list[weakref.ref[Around | Neighbour[S]]] = []

    def state(self) -> S:
        """The particle's memory."""
        state: S = self._states.values[self._state]
        return state

    def set_state(self, state: S) -> None:
        """Replaces the particle's memory."""
        index = self._states.index(state)
        if index != self._state:
            self._lesson.give(_SET_STATE, 0, 0, index)
            self._state = index

    def tail(self) -> Port | None:
        """The port of the head that leads to the particle's own tail, if it is expanded."""
        return self._tail

    def look(self, end: End = HEAD) -> Around:
        """What stands on the six nodes around `end`."""
        return self._look(_end(end))

    def ports_where(self, end: End, test: Callable[[S], object]) -> PortSet:
        """The ports of `end` that lead to another particle whose memory passes `test`."""
        return self._passing(_end(end), test)

    def neighbours_where(self, end: End, test: Callable[[Contact[S]], object]) -> PortSet:
        """The same with a test of each `Contact`. It makes a much smaller table than a `read` of each port does."""

        def passes(number: int) -> object:
            state, rest = divmod(number, 18)
            return test(Contact(self._states.values[state], PORTS[rest // 3], (None, HEAD, TAIL)[rest % 3]))

        return SETS[self._lesson.passing(_end(end), True, self._number(test), passes)]

    def read(self, end: End, port: int) -> Neighbour[S] | None:
        """The other particle at `port` of `end`, if there is one."""
        end, port = _end(end), checked(port)
        if not self._lesson.ask(_HOLDS, end, port):
            return None
        neighbour = Neighbour(self._lesson, self._states.values, end, port)
        self._shown.append(weakref.ref(neighbour))
        return neighbour

    def write(self, end: End, port: int, state: S) -> None:
        """Replaces the memory of the other particle at `port` of `end`. There must be one."""
        self._keep_shown(moves=False)
        self._lesson.give(_KINDS["Write"], _end(end), checked(port), self._states.index(state))

    def exchange(self, port: int) -> None:
        """Swaps memories with the other particle at `port` of the head. There must be one."""
        theirs = self._lesson.state(HEAD, checked(port))
        self.write(HEAD, port, self.state())
        self.set_state(self._states.values[theirs])

    def expand(self, port: int) -> None:
        """Moves the head through `port` onto a free node. The particle must be contracted."""
        self._move("Expand", HEAD, port, checked(port).opposite())

    def contract(self, into: End = HEAD) -> None:
        """Gives up the other node and keeps `into`. The particle must be expanded."""
        self._move("Contract", into, 0, None)

    def push(self, port: int) -> None:
        """A handover: expands through `port` while the expanded neighbour there contracts into its other node."""
        self._move("Push", HEAD, port, checked(port).opposite())

    def pull(self, end: End, port: int) -> None:
        """A handover: leaves `end` while the contracted neighbour at `port` of that end expands into it."""
        self._move("Pull", end, port, None)

    def roll(self, wanted: PortSet | Iterable[int] = PortSet.ALL) -> Port | None:
        """Rolls a fair die, and gives the port that it shows if that is one of `wanted`."""
        return PORTS_OR_NONE[self._lesson.ask(_ROLL, 0, PortSet(wanted).bits())]

    def chance(self, probability: float) -> bool:
        """Tosses a coin that gives `True` with this probability."""
        return self._lesson.chance(probability)

    def add(self, port: int, state: S) -> None:
        """Needs `ADDS_AND_REMOVES`. In place of a move, puts a new particle on the free node at `port` of the head."""
        self._need("ADDS_AND_REMOVES")
        self._lesson.give(_KINDS["Add"], 0, checked(port), self._states.index(state))

    def remove(self) -> None:
        """Needs `ADDS_AND_REMOVES`. In place of a move, the particle leaves the system when the activation is over."""
        self._need("ADDS_AND_REMOVES")
        self._lesson.ask(_KINDS["Remove"], 0, 0)

    def sees(self, port: int) -> bool:
        """Needs `SEES`. Whether another head, however far, is a ≥ 0 steps along `port` and b > 0 along the next."""
        self._need("SEES")
        return bool(self._lesson.ask(_KINDS["Sees"], 0, checked(port)))

    def step(self, port: int) -> None:
        """Needs `WHOLE_STEPS`. Expands through `port` and contracts into the head, which counts as two moves."""
        self._need("WHOLE_STEPS")
        self._move("Step", HEAD, port, None)

    def look_beyond(self, port: int) -> Around:
        """Needs `WHOLE_STEPS`. Like `look`, around the node at `port` of a contracted particle."""
        return self._look(self._beyond(port))

    def ports_beyond(self, port: int, test: Callable[[S], object]) -> PortSet:
        """Needs `WHOLE_STEPS`. Like `ports_where`, around the same node."""
        return self._passing(self._beyond(port), test)

    def gaps(self, end: End = HEAD) -> Gaps:
        """Needs `is_gap`. The gaps under `end` and around it."""
        return self._gaps(_end(end))

    def gaps_beyond(self, port: int) -> Gaps:
        """Needs `is_gap` and `WHOLE_STEPS`. The same for the node at `port` of a contracted particle."""
        return self._gaps(self._beyond(port))

    def _need(self, power: str) -> None:
        if not getattr(self._tutor.protocol, power):
            raise TypeError(f"the protocol must declare {power} = True for this")

    def _beyond(self, port: int) -> int:
        self._need("WHOLE_STEPS")
        return _BEYOND + checked(port)

    def _gaps(self, node: int) -> Gaps:
        if not self._tutor.has_terrain:
            raise TypeError("the protocol must define is_gap for this")
        ask = self._lesson.ask
        return Gaps(bool(ask(_KINDS["GapHere"], node, 0)), SETS[ask(_KINDS["GapsAround"], node, 0)])

    def _look(self, node: int) -> Around:
        around = Around(self._lesson, node, self._views.setdefault(node, {}))
        self._shown.append(weakref.ref(around))
        return around

    def _passing(self, node: int, test: Callable[[S], object]) -> PortSet:
        values = self._states.values
        return SETS[self._lesson.passing(node, False, self._number(test), lambda index: test(values[index]))]

    def _number(self, test: Callable[[Any], object]) -> int | None:
        """A function that has captured nothing is the same test wherever it is used, and is asked only once."""
        if type(test) is not FunctionType or test.__closure__ or test.__defaults__ or test.__kwdefaults__:
            return None
        tests = self._tutor.tests
        return tests.setdefault((test.__code__, id(test.__globals__)), len(tests))

    def _keep_shown(self, moves: bool) -> None:
        for reference in self._shown:
            if shown := reference():
                shown._keep(moves)

    def _move(self, kind: str, end: End, port: int, tail: Port | None) -> None:
        self._keep_shown(moves=True)
        self._lesson.ask(_KINDS[kind], _end(end), checked(port))
        self._tail, self._views, self._shown = tail, {}, []
