"""The pieces from which algorithms on circuits are built. They run the very code of the built-in protocols.

A piece is a value that never changes, and part of a particle's state. In each round every particle calls its `step`,
and keeps the piece that this returns. They all begin in the same round, and in one and the same round all have
`is_over`. Until then the piece has the wiring and the beeps to itself. From then on it does nothing, so the next piece
can begin in that very round.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from . import _native
from ._circuits import CircuitAmoebot, Frame, Pins, bits_of
from ._ports import PORTS, SETS, Port, PortSet, checked

__all__ = [
    "Boundary",
    "Election",
    "EulerTour",
    "Frame",
    "Orientation",
    "Pasc",
    "Pins",
    "Place",
    "ShortestPaths",
    "Sum",
]

_Me = CircuitAmoebot[Any]


def _small(name: str, value: int, least: int = 0) -> int:
    if value not in range(least, 256):
        raise ValueError(f"{name} must be a whole number from {least} to 255, not {value!r}")
    return value


def _need(me: _Me, pins: int, piece: object) -> _native.Round:
    if me.pins_per_edge() < pins:
        raise TypeError(f"{type(piece).__name__} needs {pins} pins on an edge: set the protocol's PINS")
    return me._round


def _few(items: Iterable[Any]) -> list[Any]:
    listed = list(items)
    if len(listed) > len(PORTS):
        raise ValueError(f"a particle can have at most {len(PORTS)} places or circuits in one piece")
    return listed


@dataclass(frozen=True, slots=True)
class Election:
    """Elects a leader in O(log n) rounds, with any compass and chirality. There may be several, though rarely."""

    kappa: int = 3
    """How often its timer runs."""
    is_over: bool = False
    leads: int = 0
    """Once it is over, 1 for a leader. After `step_on`, a bit for each circuit that it leads."""
    inner: _native.Election | None = None

    def step(self, me: _Me) -> Election:
        """Elects among all particles, on the global circuit."""
        return self._after(*self._inner().step(me._round))

    def step_on(self, me: _Me, circuits: Iterable[Pins], stands: int = 0b111111) -> Election:
        """Elects on each of many disjoint circuits. The particle stands on those of its own with a bit in `stands`."""
        return self._after(*self._inner().step_on(me._round, _few(map(bits_of, circuits)), _small("stands", stands)))

    def is_candidate(self) -> bool:
        """Whether it has not yet retired, on some circuit."""
        return self._inner().is_candidate()

    def _inner(self) -> _native.Election:
        return self.inner or _native.Election(_small("kappa", self.kappa))

    def _after(self, inner: _native.Election, leads: int | None) -> Election:
        return Election(self.kappa, leads is not None, int(leads or 0), inner)


@dataclass(frozen=True, slots=True)
class Orientation:
    """Makes all particles agree on a chirality and then on a compass, in O(log n) rounds. It needs two pins."""

    is_over: bool = False
    inner: _native.Orientation | None = None

    def step(self, me: _Me) -> Orientation:
        """Agrees on both."""
        return self._step(me, compass=True)

    def step_chirality(self, me: _Me) -> Orientation:
        """Agrees on the chirality alone."""
        return self._step(me, compass=False)

    def frame(self) -> Frame:
        """Once it is over, the frame in which this particle numbers its ports as all others do."""
        return Frame(*self.inner.frame()) if self.inner else Frame()

    def _step(self, me: _Me, compass: bool) -> Orientation:
        inner, is_over = (self.inner or _native.Orientation()).step(_need(me, 2, self), compass)
        return Orientation(is_over, inner)


@dataclass(frozen=True, slots=True)
class Place:
    """One place of a particle on a chain, along which two lanes run. All particles need one chirality."""

    inner: _native.Place

    @staticmethod
    def on_chain(predecessor: int | None, successor: int | None) -> Place:
        """A place between the neighbours at these ports. It is marked, and no reference."""
        before, after = (None if port is None else checked(port) for port in (predecessor, successor))
        return Place(_native.Place.on_chain(before, after))

    @staticmethod
    def in_stripe(forward: int, neighbours: PortSet) -> Place:
        """The place of the whole row along the port after `forward`. That needs one compass."""
        return Place(_native.Place.in_stripe(checked(forward), PortSet(neighbours).bits()))

    def reference(self, is_reference: bool) -> Place:
        """Whether counting begins here."""
        return Place(self.inner.reference(bool(is_reference)))

    def marked(self, is_marked: bool) -> Place:
        """Whether it counts."""
        return Place(self.inner.marked(bool(is_marked)))

    def first(self, is_first: bool) -> Place:
        """If `is_first`, a closed chain is cut before this place, which is its reference."""
        return Place(self.inner.first(bool(is_first)))


@dataclass(frozen=True, slots=True)
class Pasc:
    """Tells each place of a chain how many marked places it is from the reference, lowest bit first."""

    is_over: bool = False
    inner: _native.Pasc | None = None

    def step(self, me: _Me, places: Iterable[Place]) -> Pasc:
        """One round for a particle with these `places`, which are at most six and always the same."""
        inner, is_over = (self.inner or _native.Pasc()).step(_need(me, 2, self), _few(it.inner for it in places))
        return Pasc(is_over, inner)

    def bits(self) -> int | None:
        """If its places have each received a bit in this step, a mask of those bits, with the first place lowest."""
        return self.inner.bits() if self.inner else None


@dataclass(frozen=True, slots=True)
class Sum:
    """Adds up a value of each marked place of a chain at its first, modulo a constant, in O(log n) rounds."""

    modulus: int
    is_over: bool = False
    sums: tuple[int, ...] = ()
    """Once it is over, that of each place. That of a chain's first place is the total."""
    inner: _native.Sum | None = None

    def step(self, me: _Me, places: Sequence[tuple[Place, int]]) -> Sum:
        """One round for a particle with these places and their values."""
        before = self.inner or _native.Sum(_small("the modulus", self.modulus, 1))
        inner, sums = before.step(_need(me, 2, self), _few((it.inner, value % self.modulus) for it, value in places))
        return Sum(self.modulus, sums is not None, tuple(sums or ())[: len(places)], inner)


@dataclass(frozen=True, slots=True)
class Boundary:
    """Tells which empty neighbours lie outside. It needs four pins and one chirality, and errs if an election does."""

    kappa: int = 3
    is_over: bool = False
    outer: PortSet = PortSet.NONE
    """Once it is over, the ports at which the outside lies."""
    inner: _native.Boundary | None = None

    def step(self, me: _Me) -> Boundary:
        """One round."""
        inner, outer = (self.inner or _native.Boundary(_small("kappa", self.kappa))).step(_need(me, 4, self))
        return Boundary(self.kappa, outer is not None, SETS[outer or 0], inner)


@dataclass(frozen=True, slots=True)
class EulerTour:
    """Roots a tree and prunes the branches without a mark. It needs four pins and one chirality."""

    is_over: bool = False
    parent: Port | None = None
    """Once it is over, the port of its parent, if it has a root above it and a mark in its subtree."""
    inner: _native.EulerTour | None = None

    def step(self, me: _Me, tree: Iterable[int], is_root: bool, is_marked: bool) -> EulerTour:
        """One round for a particle whose edges of the `tree` are at these ports. Both ends of an edge must name it."""
        before, edges = self.inner or _native.EulerTour(), PortSet(tree).bits()
        inner, (is_over, parent) = before.step(_need(me, 4, self), edges, bool(is_root), bool(is_marked))
        return EulerTour(is_over, None if parent is None else PORTS[parent], inner)


@dataclass(frozen=True, slots=True)
class ShortestPaths:
    """A tree of shortest paths from one source. It needs four pins, one compass and chirality, and no hole."""

    is_over: bool = False
    parent: Port | None = None
    """Once it is over, the port of its parent, if it lies on one of the paths and is not the source."""
    inner: _native.ShortestPaths | None = None

    def step(self, me: _Me, is_source: bool, is_destination: bool) -> ShortestPaths:
        """One round."""
        before = self.inner or _native.ShortestPaths()
        inner, (is_over, parent) = before.step(_need(me, 4, self), bool(is_source), bool(is_destination))
        return ShortestPaths(is_over, None if parent is None else PORTS[parent], inner)
