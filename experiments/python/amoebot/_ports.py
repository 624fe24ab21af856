"""A particle's own names for its ends and for the nodes around them."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator
from enum import IntEnum
from typing import ClassVar


class End(IntEnum):
    """One of a particle's nodes. For a contracted particle both are the same node."""

    HEAD = 0
    """The node that the particle entered last."""
    TAIL = 1
    """The node that an expanded particle came from."""


HEAD, TAIL = End.HEAD, End.TAIL


class Port(int):
    """One of a particle's six ports, in its own numbering: an `int` from 0 to 5.

    Port 0 is true like the others, so `if port := me.roll(free)` asks whether there is a port.
    """

    __slots__ = ()
    ALL: ClassVar[tuple[Port, ...]]

    def __new__(cls, number: int) -> Port:
        """The port with this number, modulo 6."""
        return PORTS[operator.index(number) % 6]

    def __bool__(self) -> bool:
        return True

    def index(self) -> int:
        """Its number, as a plain `int`."""
        return int(self)

    def turned(self, turns: int) -> Port:
        """The port whose number is `turns` higher, modulo 6."""
        return PORTS[(self + turns) % 6]

    def opposite(self) -> Port:
        """The port on the other side."""
        return PORTS[self - 3]


PORTS = Port.ALL = tuple(int.__new__(Port, number) for number in range(6))
# By the engine's numbers, in which 6 is no port.
PORTS_OR_NONE = (*PORTS, None)


def checked(port: int) -> Port:
    """Users may give any `int` from 0 to 5 for a port."""
    if type(port) is Port:
        return port
    if isinstance(port, bool) or port not in range(6):
        raise ValueError(f"a port is a number from 0 to 5, not {port!r}")
    return PORTS[port]


class PortSet:
    """A set of ports that never changes. `&`, `|`, `-` and `~` are intersection, union, difference and complement."""

    __slots__ = ("_bits", "_ports")
    _bits: int
    _ports: tuple[Port, ...]
    NONE: ClassVar[PortSet]
    ALL: ClassVar[PortSet]

    def __new__(cls, ports: Iterable[int] = ()) -> PortSet:
        return ports if isinstance(ports, PortSet) else SETS[sum({1 << checked(port) for port in ports})]

    @staticmethod
    def from_bits(bits: int) -> PortSet:
        """The set that has port p if bit p of `bits` is set. Higher bits are ignored."""
        return SETS[bits & 63]

    def bits(self) -> int:
        """The set as a number below 64, with bit p for port p."""
        return self._bits

    def contains(self, port: int) -> bool:
        """Whether `port` is in the set. So does `in`."""
        return port in self._ports

    def is_empty(self) -> bool:
        """Whether the set has no port. Such a set is false."""
        return not self._bits

    def len(self) -> int:
        """How many ports the set has. So does `len()`."""
        return len(self._ports)

    def first(self) -> Port | None:
        """The lowest port."""
        return self._ports[0] if self._bits else None

    def iter(self) -> Iterator[Port]:
        """The ports, lowest first. So does `for`."""
        return iter(self._ports)

    __contains__, __len__, __iter__, __hash__ = contains, len, iter, bits

    def counted_from(self, port: int) -> PortSet:
        """The same set, renumbered so that `port` is port 0."""
        return SETS[self._bits * 0b1000001 >> checked(port) & 63]

    def above_arcs(self) -> PortSet:
        """For each arc of consecutive ports, the first port above it. Empty for no ports and for all six."""
        return self.counted_from(PORTS[5]) - self

    def below_arcs(self) -> PortSet:
        """For each arc of consecutive ports, the first port below it. Empty for no ports and for all six."""
        return self.counted_from(PORTS[1]) - self

    def is_arc(self) -> bool:
        """Whether the set is one to five consecutive ports."""
        return self.above_arcs().len() == 1

    def __and__(self, other: PortSet) -> PortSet:
        return SETS[self._bits & other._bits]

    def __or__(self, other: PortSet) -> PortSet:
        return SETS[self._bits | other._bits]

    def __sub__(self, other: PortSet) -> PortSet:
        return SETS[self._bits & ~other._bits]

    def __invert__(self) -> PortSet:
        return SETS[self._bits ^ 63]

    def __repr__(self) -> str:
        return f"PortSet({list(self._ports)})"

    def __reduce__(self) -> tuple[type[PortSet], tuple[tuple[Port, ...]]]:
        return PortSet, (self._ports,)


def _set(bits: int) -> PortSet:
    ports = object.__new__(PortSet)
    ports._bits, ports._ports = bits, tuple(port for port in PORTS if bits >> port & 1)
    return ports


# Each of the 64 sets is made once, so equal ones are the same object.
SETS = tuple(_set(bits) for bits in range(64))
PortSet.NONE, PortSet.ALL = SETS[0], SETS[63]
