"""A run in the caller's hands."""

from __future__ import annotations

import html
from typing import TYPE_CHECKING, Any

from ._calling import Options, Scripts, text
from ._errors import InputError
from ._native import Simulation as Native
from ._progress import Work
from ._symbols import LIVING
from ._system import ROLES, Role, System

if TYPE_CHECKING:
    from ._system import Nodes


def _whole(name: str, number: Any) -> int:
    if not hasattr(number, "__float__") or not 0 <= number < 2**64 or number != int(number):
        raise InputError(f"{name}: `{number}` is not a whole number from 0 to {2**64 - 1}")
    return int(number)


class Simulation:
    """A run that you step, look at, steer and copy. It takes the keywords of `run`, and stands before its first stage.

    Stepping in pieces gives the very run that `run` steps at once. In a notebook it shows itself as a live view.
    """

    _native: Native
    _scripts: Scripts

    def __init__(self, protocol: Any = None, **options: Any) -> None:
        vars(self).update(vars(self._of(Options({"protocol": protocol, **options}))))

    @classmethod
    def _of(cls, options: Options) -> Simulation:
        with Work() as work:
            return cls._holding(options.catalogue.simulation(options.texts, work), options.scripts)

    @classmethod
    def _holding(cls, native: Native, scripts: Scripts) -> Simulation:
        simulation = object.__new__(cls)
        simulation._native, simulation._scripts = native, scripts
        return simulation

    def step(self, stages: float | None = 1, *, progress: bool = True) -> str | None:
        """Runs so many more stages, or with `None` all. Gives the `outcome`. After Ctrl-C it can go on."""
        with Work(progress=progress) as work:
            self._native.step(2**64 - 1 if stages is None else _whole("stages", stages), work)
        return self._checked()

    def activate(self, particle: int) -> str | None:
        """Runs one stage in which the particle with this index alone is active. Gives the `outcome`."""
        self._native.activate(_whole("particle", particle))
        return self._checked()

    def set(self, parameter: str, value: float | str) -> None:
        """Changes a built-in Markov chain's bias, such as `lambda`, from now on. A new round begins."""
        self._native.set(parameter.removesuffix("_"), text(value))

    def _checked(self) -> str | None:
        outcome, reason = self._native.end()
        self._scripts.check(outcome, reason)
        return outcome

    def copy(self) -> Simulation:
        """Another that goes on as this one would."""
        return self._holding(self._native.copy(), self._scripts)

    __copy__ = copy

    def __deepcopy__(self, _: object) -> Simulation:
        return self.copy()

    @property
    def outcome(self) -> str | None:
        """How it ended, or `None` while it can go on."""
        return self._native.end()[0]

    @property
    def reason(self) -> str | None:
        """Why it ended, unless it is done."""
        return self._native.end()[1]

    @property
    def stages(self) -> int:
        """The stages so far. That all are idle may be noticed late, and the count then goes back to the last work."""
        return self._native.counts()["stages"]

    @property
    def rounds(self) -> int:
        """The rounds begun so far."""
        return self._native.counts()["rounds"]

    @property
    def moves(self) -> int:
        """The expansions and contractions so far."""
        return self._native.counts()["moves"]

    @property
    def messages(self) -> int:
        """The messages sent so far."""
        return self._native.counts()["messages"]

    @property
    def work(self) -> int:
        """The activations so far that were not idle."""
        return self._native.counts()["work"]

    @property
    def measures(self) -> dict[str, float]:
        """The protocol's measures of the present configuration."""
        return self._native.measures()

    @property
    def n(self) -> int:
        """The number of particles."""
        return len(self._native.particles())

    @property
    def positions(self) -> Nodes:
        """The heads, as a new (n, 2) array."""
        return System(self._native.particles(), ROLES).positions()

    @property
    def tails(self) -> Nodes:
        """The tails likewise. That of a contracted particle is its head."""
        return System(self._native.particles(), ROLES).tails()

    @property
    def roles(self) -> list[Role]:
        """The role of each particle."""
        return System(self._native.particles(), ROLES).states()

    @property
    def states(self) -> list[Any]:
        """The state of each particle. That of a built-in protocol is given as text."""
        scripted = self._native.states()
        if scripted is None:
            return self._native.state_texts()
        alphabet, snapshot = scripted
        return System(snapshot, LIVING[alphabet].values).states()

    def svg(self) -> str:
        """A picture of the present configuration."""
        return self._native.svg()

    def watch(self, port: int = 0) -> str:
        """The address of its live view, which steers this very run. That is served on this computer until `close`."""
        if not 0 <= port < 2**16:
            raise InputError(f"port: `{port}` is not a whole number from 0 to 65535")
        return self._native.watch(port)

    def close(self) -> None:
        """Ends the live view. The run can go on."""
        self._native.close()

    def __repr__(self) -> str:
        return f"<Simulation of {self.n} particles after stage {self.stages:,}: {self.outcome or 'under way'}>"

    def _repr_html_(self) -> str:
        address = html.escape(self.watch())
        return f'<iframe src="{address}" title="Live view" style="width: 100%; height: 640px; border: 0"></iframe>'
