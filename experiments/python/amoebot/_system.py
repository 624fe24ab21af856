"""Configurations, as the host sees them. An activation is never given one."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from enum import Enum
from functools import cached_property
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from . import _native
from ._ports import checked

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Nodes = NDArray[np.int64]

S = TypeVar("S")


class Role(str, Enum):
    """The part that a particle plays, for pictures, adversaries and counting leaders. It equals its name as text."""

    UNDECIDED = "undecided"
    CANDIDATE = "candidate"
    LEADER = "leader"
    FOLLOWER = "follower"
    PIONEER = "pioneer"
    MARKER = "marker"
    PIVOT = "pivot"
    SETTLED = "settled"
    GONE = "gone"
    CRASHED = "crashed"


# By the engine's numbers.
ROLES = tuple(Role)


class Node(NamedTuple):
    """A node of the grid, in axial coordinates."""

    x: int
    y: int

    def neighbours(self) -> list[Node]:
        """The six nodes around it, anticlockwise from the east."""
        return [Node(self.x + x, self.y + y) for x, y in ((1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1))]


class Particle(Generic[S]):
    """One particle: its `head`, its `tail` if it is expanded, and its `state`."""

    __slots__ = ("_directions", "head", "state", "tail")

    def __init__(self, head: Node, tail: Node | None, state: S, directions: Sequence[int] = range(6)) -> None:
        self.head, self.tail, self.state, self._directions = head, tail, state, directions

    def at(self, port: int) -> Node:
        """The node at `port` of its head, in its own numbering."""
        return self.head.neighbours()[self._directions[checked(port)]]

    def nodes(self) -> list[Node]:
        """Its head, and its tail if it has one."""
        return [self.head] if self.tail is None else [self.head, self.tail]

    def __repr__(self) -> str:
        return f"Particle({self.head}, {self.tail}, {self.state!r})"


class System(Generic[S]):
    """All particles, by index, as a goal or a measure is shown them. Iterating gives each `Particle`."""

    def __init__(self, snapshot: _native.Snapshot, values: Sequence[S], fixed: Sequence[tuple[int, int]] = ()) -> None:
        self._snapshot, self._values, self._fixed = snapshot, values, fixed

    def n(self) -> int:
        """The number of particles."""
        return len(self._snapshot)

    __len__ = n

    def round(self) -> int:
        """In the circuit model, the number of rounds that are over."""
        if self._snapshot.round is None:
            raise TypeError("only the goal, the checks and the measures of a CircuitProtocol are told the round")
        return self._snapshot.round

    def __iter__(self) -> Iterator[Particle[S]]:
        return iter(self._particles)

    def particles(self) -> list[Particle[S]]:
        """Every particle."""
        return list(self._particles)

    def particle(self, index: int) -> Particle[S]:
        """The particle with this index."""
        return self._particles[index]

    def at(self, node: tuple[int, int]) -> int | None:
        """The index of the particle on `node`."""
        return self._holders.get(node)

    def object(self) -> list[Node]:
        """The nodes of the object."""
        return [Node(*node) for node in self._fixed]

    def count(self, test: Callable[[S], bool]) -> int:
        """How many particles have a state that passes `test`. That is called once for each state that occurs."""
        return sum(number for index, number in self._snapshot.census() if test(self._values[index]))

    def adjacent_pairs(self) -> int:
        """How many pairs of particles are adjacent, with each expanded one counted at its tail."""
        return self._snapshot.adjacent_pairs()

    def is_connected(self) -> bool:
        """Whether the particles are all in one piece."""
        return self._snapshot.is_connected()

    def states(self) -> list[S]:
        """The state of each particle."""
        return [self._values[index] for index in self._numbers[4::5]]

    def positions(self) -> Nodes:
        """The heads, as an (n, 2) array."""
        return self._columns(0)

    def tails(self) -> Nodes:
        """The tails likewise. That of a contracted particle is its head."""
        return self._columns(2)

    @cached_property
    def _numbers(self) -> memoryview:
        return memoryview(self._snapshot.rows()).cast("i")

    def _columns(self, first: int) -> Nodes:
        import numpy as np

        return np.frombuffer(self._numbers, np.intc).reshape(-1, 5)[:, first : first + 2].astype(np.int64)

    @cached_property
    def _particles(self) -> list[Particle[S]]:
        rows = zip(*[iter(self._numbers)] * 5, strict=True)
        directions = zip(*[iter(self._snapshot.directions())] * 6, strict=True)
        return [
            Particle(Node(x, y), None if (x, y) == (u, v) else Node(u, v), self._values[index], own)
            for (x, y, u, v, index), own in zip(rows, directions, strict=True)
        ]

    @cached_property
    def _holders(self) -> dict[tuple[int, int], int]:
        return {node: index for index, particle in enumerate(self._particles) for node in particle.nodes()}
