"""The base classes of protocols."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, MutableSequence, Sequence
from typing import Any, ClassVar, Generic, TypeVar

from . import _native
from ._circuits import CircuitAmoebot
from ._concurrent import ConcurrentAmoebot
from ._errors import InputError
from ._parameters import parameters
from ._sequential import Amoebot
from ._system import Node, Role, System

S = TypeVar("S")
M = TypeVar("M")


class Measure:
    """A number that the host reads off a configuration. See `measure`."""

    def __init__(self, of: Callable[[Any, System[Any]], float]) -> None:
        self.of = of


def measure(method: Callable[[Any, System[Any]], float]) -> Measure:
    """Makes a method `(self, system) -> float` of a protocol a measure of that name.

    A run gives its final value. Except in the paper's model, a sweep also samples it over time.
    """
    return Measure(method)


PERIMETER = measure(lambda _, system: 3 * system.n() - 3 - system.adjacent_pairs())
"""The length of the boundary, if there is no hole or gap. Declare it as `perimeter = amoebot.PERIMETER`."""


class Protocol(ABC, Generic[S]):
    """What the protocols of all models have.

    A state is any small hashable value that is compared by its contents, such as an enum, a tuple or a frozen
    dataclass. The engine asks `activate` once about each situation and remembers the answer, so it must depend on
    nothing but `me` and the parameters.
    """

    DEFAULT_START: ClassVar[str | None] = None
    """The built-in start that it has by default, in place of `blob`."""
    DEFAULT_N: ClassVar[int | None] = None
    """The number of particles that it has by default, in place of 120."""
    MANY_STATES: ClassVar[int] = 4096
    """More states than this, or more messages, bring a `ManyStatesWarning`."""

    def __init__(self, **values: float | str) -> None:
        """Gives some of its parameters other defaults."""
        known = parameters(type(self))
        for name, value in values.items():
            if name not in known:
                choices = f"The choices are {', '.join(known)}" if known else "It has none"
                raise InputError(f"{type(self).__name__} has no parameter `{name}`. {choices}")
            setattr(self, name, value)

    @abstractmethod
    def initial(self) -> S:
        """The state in which particles start."""

    def goal(self, system: System[S]) -> bool:
        """Whether a final configuration is what the algorithm should achieve. If not, the run is `stuck`."""
        return True

    def role(self, state: S) -> Role:
        """The part that a particle in `state` plays."""
        return Role.FOLLOWER

    def colour(self, state: S) -> tuple[int, int, int] | None:
        """Its colour in pictures, as red, green and blue from 0 to 255. By default its role decides."""
        return None

    def pointers(self, state: S) -> Iterable[int]:
        """The ports of its head along which pictures draw arrows, such as that to its parent."""
        return ()


class Dealer:
    """Random numbers for a protocol's `deal`. They follow from the run's seed, and from nothing else."""

    def __init__(self, native: _native.Dealer) -> None:
        self._native = native

    def below(self, bound: int) -> int:
        """A uniform number below `bound`, or 0 if that is 0."""
        return self._native.below(bound)

    def shuffle(self, items: MutableSequence[Any]) -> None:
        """Puts `items` in a uniformly random order."""
        items[:] = [items[index] for index in self._native.order(len(items))]


class SeededProtocol(Protocol[S]):
    """What the protocols have whose particles may start in different states."""

    SHARED_HANDEDNESS: ClassVar[bool] = False
    """Whether it assumes that all particles number their ports in one sense."""
    ALLOWS_HOLES: ClassVar[bool] = True
    """Whether it works from a start that has a hole."""

    def seed(self) -> S:
        """The state in which the start's first particle starts, for algorithms that assume a leader."""
        return self.initial()

    def classes(self) -> Sequence[S]:
        """The states that the classes 0, 1, ... of a start file stand for. Without any, its classes are ignored."""
        return ()

    def deal(self, states: list[S], dealer: Dealer) -> None:
        """Changes the particles' first `states` before the run, unless classes have set them."""


class SequentialProtocol(SeededProtocol[S]):
    """A program for particles that act one at a time, read and write their neighbours' memory, and toss coins.

    Define `initial` and `activate`. All else has a default. An activation is idle if it changes nothing and tosses no
    coin that could fall both ways, and a run ends when all are idle.
    """

    ALLOWS_EXPANDED: ClassVar[bool] = True
    """Whether it works from a start in which some particles are expanded."""
    ALLOWS_DISCONNECTED: ClassVar[bool] = False
    """Whether it works from a start that is in several pieces."""
    ADDS_AND_REMOVES: ClassVar[bool] = False
    """Whether it uses `me.add` or `me.remove`."""
    SEES: ClassVar[bool] = False
    """Whether it uses `me.sees`."""
    WHOLE_STEPS: ClassVar[bool] = False
    """Whether it uses `me.step` or looks beyond a port, as a Markov chain does."""

    @abstractmethod
    def activate(self, me: Amoebot[S]) -> None:
        """One activation."""

    def duration(self, n: int) -> int | None:
        """For an algorithm that never ends, the stages that `n` particles run unless they are given a number."""
        return None

    def layout(self, n: int, seed: int) -> Iterable[tuple[int, int]] | None:
        """The `n` nodes of the start called `own`, if the algorithm has one."""
        return None

    def object(self, start: list[Node], seed: int) -> Iterable[tuple[int, int]]:
        """The nodes of a static object beside the start, if the algorithm needs one."""
        return ()

    def is_gap(self, node: Node) -> bool:
        """Whether `node` is a gap and not land, if the algorithm senses a terrain."""
        return False


class ConcurrentProtocol(Protocol[S], Generic[S, M]):
    """A deterministic program of the paper's model, in which any set of particles may act at once and talk by messages.

    Define `initial` and `activate`. All else has a default. A message is a value like a state. A run ends when every
    particle is idle: it has no mail, keeps its state, sends nothing and tries no move.
    """

    PHASES: ClassVar[Sequence[str]] = ("run",)
    """The names of the phases, in the order in which they begin."""
    KINDS: ClassVar[Sequence[str]] = ("message",)
    """The names of the kinds of message."""

    @abstractmethod
    def activate(self, me: ConcurrentAmoebot[S, M]) -> None:
        """One look-compute-move cycle."""

    def phase(self, state: S) -> str:
        """Which of `PHASES` a particle in `state` is in."""
        return self.PHASES[0]

    def kind(self, message: M) -> str:
        """Which of `KINDS` a message is of."""
        return self.KINDS[0]

    def waits(self, state: S) -> bool:
        """A promise that a particle in `state` is idle for as long as it has no mail. It only makes runs faster."""
        return False


class CircuitProtocol(SeededProtocol[S]):
    """A program for particles that stand still, all act in every round, and talk by beeps on circuits.

    Define `initial` and `activate`. All else has a default. An activation is idle if it changes neither state nor
    wiring, does not beep, and tosses no coin that could fall both ways. A run ends when all are idle for good.
    `amoebot.circuits` has pieces to build from.
    """

    PINS: ClassVar[int] = 1
    """The number of pins on each edge, from 1 to 5."""
    SHARED_COMPASS: ClassVar[bool] = False
    """Whether it assumes that every particle's port 0 points the same way."""
    PHASES: ClassVar[Sequence[str]] = ("run",)
    """The names of the phases, in the order in which they begin."""
    # The pieces have many states, though a bounded number.
    MANY_STATES: ClassVar[int] = 2**18

    @abstractmethod
    def activate(self, me: CircuitAmoebot[S]) -> None:
        """One round: it reads what was heard, changes its state, rewires and beeps."""

    def phase(self, state: S) -> str:
        """Which of `PHASES` a particle in `state` is in."""
        return self.PHASES[0]

    def is_on_course(self, system: System[S]) -> bool:
        """Checks what nobody can store. It is asked after each round that is not idle, and one no misses the goal."""
        return True

    def is_unlucky(self, system: System[S]) -> bool:
        """Whether a run that missed its goal had bad luck that the algorithm allows. It is then `unlucky`."""
        return False
