"""All that a particle is given in an activation of the paper's model, and all that it can give back."""

from __future__ import annotations

from collections.abc import Iterable
from enum import Enum
from typing import Generic, TypeVar

from ._ports import PORTS, Port, PortSet, checked

S = TypeVar("S")
M = TypeVar("M")


class Seen(Enum):
    """What lies at one port of a particle's head."""

    EMPTY = 0
    HEAD = 1
    """A contracted particle, or the head of an expanded one."""
    TAIL = 2
    """The tail of another particle."""
    OWN_TAIL = 3


class View:
    """The six nodes around a particle's head, by port."""

    __slots__ = ("_seen",)

    def __init__(self, seen: Iterable[Seen]) -> None:
        self._seen = tuple(seen)

    def at(self, port: int) -> Seen:
        """What lies at `port`."""
        return self._seen[checked(port)]

    def is_empty(self, port: int) -> bool:
        """Whether nobody is at `port`."""
        return self.at(port) is Seen.EMPTY

    def own_tail(self) -> Port | None:
        """The port of the particle's own tail, if it is expanded."""
        return self.ports(Seen.OWN_TAIL).first()

    def is_expanded(self) -> bool:
        """Whether the particle holds two nodes."""
        return Seen.OWN_TAIL in self._seen

    def ports(self, seen: Seen) -> PortSet:
        """The ports at which this is `seen`."""
        return PortSet(port for port in PORTS if self._seen[port] is seen)

    def __repr__(self) -> str:
        return f"View({[seen.name for seen in self._seen]})"


class ConcurrentAmoebot(Generic[S, M]):
    """An active particle of the paper's model: the `me` of `ConcurrentProtocol.activate`.

    Its messages and its move take effect when the stage is over, so its view and its mail stay as they are.
    """

    __slots__ = ("_contracts", "_expands", "_mail", "_sent", "_state", "_view")

    def __init__(self, state: S, view: View, mail: dict[Port, M]) -> None:
        self._state, self._view, self._mail = state, view, mail
        self._sent: dict[Port, M] = {}
        self._expands: Port | None = None
        self._contracts = False

    def state(self) -> S:
        """The particle's memory."""
        return self._state

    def set_state(self, state: S) -> None:
        """Replaces the particle's memory."""
        self._state = state

    def view(self) -> View:
        """What it sees around its head."""
        return self._view

    def mail(self) -> dict[Port, M]:
        """The messages that have come since its last activation, by port, lowest first."""
        return dict(self._mail)

    def send(self, port: int, message: M) -> None:
        """Sends `message` through `port`. A port carries one message an activation: a second replaces the first."""
        self._sent[checked(port)] = message

    def expand(self, port: int) -> None:
        """Tries to expand through `port`. The particle must be contracted, and gets no signal if it fails."""
        self._expands, self._contracts = checked(port), False

    def contract(self) -> None:
        """Contracts into the head. The particle must be expanded."""
        self._expands, self._contracts = None, True
