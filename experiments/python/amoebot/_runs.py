"""Single runs, and the exhaustive check."""

from __future__ import annotations

import html
import json
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _native
from ._calling import Options, PathLike
from ._counts import brief, count
from ._errors import Error, InputError
from ._progress import Work
from ._simulation import Simulation
from ._system import ROLES, Role, System

if TYPE_CHECKING:
    from ._system import Nodes

COUNTERS = ("stages", "rounds", "moves", "messages", "work")
# A notebook shows a picture of up to so many particles.
_MOST_SHOWN = 5000


class Run:
    """A run that has ended. Its counts are exact integers, or `None` if the engine kept only their logarithms."""

    def __init__(self, native: _native.Run, again: Callable[[], Simulation] | None = None) -> None:
        self._native, self._again = native, again
        self.row: dict[str, Any] = json.loads(native.row())
        """Every column of its row, as `amoebot run --json` prints them."""
        self.outcome: str = self.row["outcome"]
        """`done`, `unformable`, `refused`, `limit`, `unlucky`, `stuck` or `failed`."""
        self.reason: str | None = self.row["reason"]
        """Why it is not `done`."""
        self.n: int = self.row["n"]
        self.seed: int = self.row["seed"]
        self.leaders: int | None = self.row["leaders"]
        self.counts: str = self.row["counts"]
        """Whether the counts are `exact`, `sampled` or `estimated`."""
        self.stages, self.rounds, self.moves, self.messages, self.work = (
            count(self.row[f"{counter}_exact"]) for counter in COUNTERS
        )
        self.time: float | None = self.row["time"]
        """How often each particle was active, on average."""
        self.seconds: float = self.row["seconds"]
        self.measures: dict[str, float] = self.row.get("measures", {})
        """The protocol's measures at the end."""
        self.command: str = self.row["command"]
        """The shell command that repeats it, if its protocol and its scheduler are built in or in files."""

    def phases(self, counter: str = "stages") -> dict[str, int | None]:
        """Each phase's share of one counter, in order."""
        if counter not in COUNTERS:
            raise InputError(f"unknown counter `{counter}`. The choices are {', '.join(COUNTERS)}")
        return {phase: count(digits) for phase, digits in self._native.phases()[counter]}

    @cached_property
    def _system(self) -> System[Role]:
        return System(self._native.particles(), ROLES)

    @cached_property
    def positions(self) -> Nodes:
        """The final heads, as an (n, 2) array. There are none after a failure, or in the middle of a jump."""
        return self._system.positions()

    @cached_property
    def tails(self) -> Nodes:
        """The final tails likewise. That of a contracted particle is its head."""
        return self._system.tails()

    @cached_property
    def roles(self) -> list[Role]:
        """The final role of each particle."""
        return self._system.states()

    @cached_property
    def states(self) -> list[Any]:
        """The final states, as `Simulation.states` gives them. The run is stepped once more to find them."""
        if self._again is None or self.stages is None or self.row["engine"] not in ("stepped", "reference"):
            raise InputError("only a stepped run that `amoebot.run` has made can give its states")
        simulation = self._again()
        simulation.step(self.stages)
        return simulation.states

    def svg(self) -> str:
        """A picture of its end."""
        return self._native.svg()

    def _costs(self) -> dict[str, str]:
        return {name: brief(self.row[f"{name}_exact"], self.row[f"{name}_log10"]) for name in COUNTERS}

    def __repr__(self) -> str:
        costs = ", ".join(f"{number} {name}" for name, number in list(self._costs().items())[:3])
        return f"<Run of {self.row['protocol']}, n = {self.n}: {self.outcome} after {costs} ({self.counts})>"

    def _repr_html_(self) -> str:
        from ._pictures import image

        cells = self._costs() | {name: f"{value:g}" for name, value in self.measures.items() if value is not None}
        names, values = ("".join(f"<td>{html.escape(it)}</td>" for it in row) for row in (cells, cells.values()))
        title = f"{self.row['protocol']}, n = {self.n}, {self.counts} counts. {self.reason or ''}"
        try:
            picture = image(self.svg()) if 0 < len(self._system) <= _MOST_SHOWN else ""
        except Error:
            picture = ""
        table = f"<table><tr>{names}</tr><tr>{values}</tr></table>"
        return f"<p><b>{self.outcome}</b>: {html.escape(title)}</p>{table}{picture}"


def run(
    protocol: Any = None,
    *,
    threads: int | None = None,
    trace: PathLike | None = None,
    progress: bool = True,
    **options: Any,
) -> Run:
    """Makes one run.

    `protocol` is a name, a `.py` file, or a protocol in Python, and so is `scheduler`. The other keywords are the
    options of `amoebot run`, such as `n`, `start`, `seed`, `stages` and `set={"lambda": 4}`. `trace` names a file for
    every activation that is not idle.

    However the run ends, that is its `outcome`. Only if a protocol or a scheduler in Python fails is there a
    `ProtocolError`.
    """
    given = Options({"protocol": protocol, **options})
    with Work(threads, progress) as work:
        ended = Run(given.catalogue.run(given.texts, trace, work), lambda: Simulation._of(given))
    given.scripts.check(ended.outcome, ended.reason, ended)
    return ended


@dataclass(frozen=True)
class Verification:
    """The verdict of an exhaustive check, and how much it covered. It is true only if the check holds."""

    outcome: str
    """`holds`, `violated`, or `incomplete` if the memory ran out."""
    reason: str | None
    """What goes wrong."""
    stages: int | None
    """The length of the shortest schedule that shows it."""
    case: str | None = field(repr=False)
    """That schedule with its start, as the text of a file for the option `case`."""
    complete: bool
    labellings: str
    starts: int
    labelled: int
    searches: int
    violations: int
    states: int
    transitions: int

    def __bool__(self) -> bool:
        return self.outcome == "holds"


def verify(
    protocol: Any,
    n: int,
    *,
    save: PathLike | None = None,
    threads: int | None = None,
    progress: bool = True,
    **options: Any,
) -> Verification:
    """Follows every schedule from every start of `n` particles that has no hole.

    The other keywords are those of `amoebot verify`: `set`, `labellings`, `fairness`, `memory` (in MiB) and
    `no_reductions`. A violation is written to the file `save`, if that is given.
    """
    given = Options({"protocol": protocol, "n": n, **options})
    with Work(threads, progress) as work:
        row = json.loads(given.catalogue.verify(given.texts, work))
    found = Verification(**{it.name: row[it.name] for it in fields(Verification)})
    if save is not None and found.case is not None:
        Path(save).write_text(found.case, encoding="utf-8")
    return found
