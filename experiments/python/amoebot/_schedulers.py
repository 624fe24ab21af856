"""Schedulers that users write."""

from __future__ import annotations

import copy
import operator
import random
from abc import ABC, abstractmethod
from collections.abc import Iterable

from . import _native
from ._system import ROLES, Node, Particle, Role


class Configuration:
    """What a `Scheduler` sees. It is valid only during the call that it is given to."""

    def __init__(self, native: _native.Configuration) -> None:
        self._native = native

    def n(self) -> int:
        """The number of particles."""
        return self._native.n

    def stage(self) -> int:
        """The stage whose particles are to be chosen. The first is 1."""
        return self._native.stage

    def particle(self, index: int) -> Particle[Role]:
        """Where a particle is, with its role in place of its state."""
        head, tail, role = self._native.particle(index)
        return Particle(Node(*head), tail and Node(*tail), ROLES[role])

    def state(self, index: int) -> str:
        """A particle's state, as text."""
        return self._native.state(index)

    def has_work(self, index: int) -> bool:
        """Whether an activation of this particle would not be idle now."""
        return bool(self._native.working([index]))

    def working(self) -> list[int]:
        """The indices of all particles that have work."""
        return self._native.working(range(self.n()))


class Scheduler(ABC):
    """A scheduler of your own, for the protocols of every model. Unlike a particle, it sees the whole configuration.

    Each run has its own copy, which may remember what it likes. It is not asked once all particles are idle. Nothing
    makes it fair: a round lasts until it has activated everybody.
    """

    random: random.Random
    """A generator that follows from the seed of the run. With any other, the run cannot be repeated."""

    @abstractmethod
    def active(self, system: Configuration) -> Iterable[int]:
        """The particles that are active in the next stage, by index. There may be none.

        In the sequential model they act one after another in this order, each in a stage of its own.
        """


class Scheduling:
    """The scheduler of one run, as the engine calls it."""

    def __init__(self, scheduler: Scheduler, seed: int) -> None:
        self._scheduler = copy.deepcopy(scheduler)
        self._scheduler.random = random.Random(seed)

    def copy(self) -> Scheduling:
        return copy.deepcopy(self)

    def active(self, native: _native.Configuration) -> list[int]:
        chosen = [operator.index(index) for index in self._scheduler.active(Configuration(native))]
        for index in chosen:
            if not 0 <= index < native.n:
                raise IndexError(f"the scheduler chose particle {index}, but the particles are 0 to {native.n - 1}")
        return chosen
