"""All that a particle can sense and do in one round of the circuit model."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import ClassVar, Generic, NamedTuple, TypeVar

from . import _native
from ._ports import PORTS, SETS, Port, PortSet, checked

S = TypeVar("S")

Ports = int | Iterable[int]


@dataclass(frozen=True, slots=True, repr=False)
class Pins:
    """Some of a particle's pins, which `me` makes. `&`, `|` and `-` are intersection, union and difference.

    Iterating gives each pin as its port and its number, lowest first. A set without a pin is false.
    """

    bits: int = 0
    NONE: ClassVar[Pins]
    MOST_PER_EDGE: ClassVar[int] = 5

    def __iter__(self) -> Iterator[tuple[Port, int]]:
        places = (divmod(bit, self.MOST_PER_EDGE) for bit in range(self.bits.bit_length()) if self.bits >> bit & 1)
        return ((PORTS[port], number) for port, number in places)

    def __len__(self) -> int:
        return self.bits.bit_count()

    def is_empty(self) -> bool:
        """Whether there is no pin."""
        return not self.bits

    def ports(self) -> PortSet:
        """The ports that have at least one of these pins."""
        return PortSet(port for port, _ in self)

    def __and__(self, other: Pins) -> Pins:
        return Pins(self.bits & other.bits)

    def __or__(self, other: Pins) -> Pins:
        return Pins(self.bits | other.bits)

    def __sub__(self, other: Pins) -> Pins:
        return Pins(self.bits & ~other.bits)

    def __repr__(self) -> str:
        return f"Pins({[(int(port), number) for port, number in self]})"


Pins.NONE = Pins()


def bits_of(pins: Pins) -> int:
    if not isinstance(pins, Pins):
        raise TypeError(f"pins come from me.pin, me.pins or me.all_pins, and {pins!r} does not")
    return pins.bits


class CircuitAmoebot(Generic[S]):
    """The active particle of the circuit model: the `me` of `CircuitProtocol.activate`.

    The pins of an edge count from 0 in the sense in which the ports do. So pin i meets the neighbour's pin k - 1 - i
    if both count the same way round, and its pin i if they do not. The wiring begins with every pin as a set of its
    own, and lasts until it is changed.
    """

    __slots__ = ("_memory", "_per_edge", "_round")

    def __init__(self, native: _native.Round, per_edge: int, memory: list[S]) -> None:
        # The one state in `memory` is shared with the views of this particle.
        self._round, self._per_edge, self._memory = native, per_edge, memory

    def state(self) -> S:
        """The particle's memory."""
        return self._memory[0]

    def set_state(self, state: S) -> None:
        """Replaces the particle's memory."""
        self._memory[0] = state

    def pins_per_edge(self) -> int:
        """The number of pins on each edge, k."""
        return self._per_edge

    def neighbours(self) -> PortSet:
        """The ports at which there is a particle."""
        return SETS[self._round.neighbours()]

    def heard(self) -> Pins:
        """The pins whose sets received a beep at the end of the last round. Rewiring does not change the answer."""
        return Pins(self._round.heard())

    def hears(self, pins: Pins) -> bool:
        """Whether any of `pins` has heard a beep."""
        return bool(self._round.heard() & bits_of(pins))

    def split(self) -> None:
        """Makes every pin a set of its own."""
        self._round.split()

    def join(self, pins: Pins) -> None:
        """Makes one set of all that hold any of `pins`."""
        self._round.join(bits_of(pins))

    def wire(self, sets: Iterable[Pins]) -> None:
        """Replaces the wiring by these `sets`. Any other pin is a set of its own."""
        if isinstance(sets, Pins):
            raise TypeError("me.wire takes a list of sets, as in me.wire([me.all_pins()])")
        self.split()
        for pins in sets:
            self.join(pins)

    def beep(self, pins: Pins) -> None:
        """Beeps on every set that holds any of `pins` when this activation is over."""
        self._round.beep(bits_of(pins))

    def chance(self, probability: float) -> bool:
        """Tosses a coin that gives `True` with this probability."""
        return self._round.chance(probability)

    def coin(self) -> bool:
        """A fair coin."""
        return self.chance(0.5)

    def pin(self, ports: Ports, number: int) -> Pins:
        """The pin with this `number` on a port, or on each of some `ports`."""
        if number not in range(self._per_edge):
            raise ValueError(f"there is no pin {number!r}: PINS is {self._per_edge}, and they count from 0")
        each = [checked(ports)] if isinstance(ports, int) else PortSet(ports)
        return Pins(sum(1 << Pins.MOST_PER_EDGE * port + number for port in each))

    def pin_facing(self, ports: Ports, number: int) -> Pins:
        """The pin that a neighbour's pin `number` meets if both count the same way round: pin k - 1 - `number`."""
        return self.pin(ports, self._per_edge - 1 - number if number in range(self._per_edge) else number)

    def pins(self, ports: Ports) -> Pins:
        """All the pins of a port, or of some `ports`."""
        return Pins(self.pin(ports, 0).bits * (2**self._per_edge - 1))

    def all_pins(self) -> Pins:
        """Every pin. If all particles join them, there is one circuit: the global one."""
        return self.pins(PortSet.ALL)


class Frame(NamedTuple):
    """A compass and a chirality, relative to the particle's own."""

    zero: int = 0
    """The particle's own port that counts as port 0."""
    is_mirrored: bool = False
    """Whether it counts against the particle's own sense."""

    def own_port(self, port: int) -> Port:
        """The particle's own number for what this frame calls `port`."""
        return checked(self.zero).turned(-checked(port) if self.is_mirrored else checked(port))

    def own_ports(self, ports: Iterable[int]) -> PortSet:
        """The same for some `ports`."""
        return PortSet(map(self.own_port, ports))

    def view(self, me: CircuitAmoebot[S]) -> CircuitAmoebot[S]:
        """`me`, with all ports and pins numbered in this frame."""
        return CircuitAmoebot(me._round.view(checked(self.zero), self.is_mirrored), me._per_edge, me._memory)
