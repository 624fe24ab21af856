"""Sweeps, their results folders and their reports."""

from __future__ import annotations

import html
import json
import os
import re
import shutil
import tempfile
import warnings
import weakref
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _native
from ._calling import PathLike, Scripts, catalogue, parameter_names
from ._counts import count
from ._errors import Error, InputError
from ._pictures import frame, image, paths, write
from ._progress import Work
from ._runs import COUNTERS
from ._scripts import BASES

if TYPE_CHECKING:
    import polars as pl


class Figure:
    """One figure of a report. Its SVG is at `path`, and its PDF, PNG and CSV lie beside that."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._files = {it.suffix: it.read_bytes() for it in path.parent.iterdir() if it.stem == path.stem}

    def save(self, path: PathLike) -> None:
        """Writes it as `.svg`, `.pdf` or `.png`, or its numbers as `.csv`."""
        suffix = Path(path).suffix.lower()
        if suffix not in self._files:
            raise InputError(f"{path}: the name must end in one of {', '.join(sorted(self._files))}")
        write(path, self._files[suffix])

    def __repr__(self) -> str:
        return f"<Figure {self.path}>"

    def _repr_html_(self) -> str:
        return image(self._files[".svg"])


class Report:
    """The `page`, the `figures` by name and the `findings` of a report. A notebook shows the page."""

    def __init__(self, page: PathLike, figures: Iterable[PathLike], findings: str) -> None:
        self.page, self.findings = Path(page), findings
        self.figures = {Path(path).stem: Figure(Path(path)) for path in figures}
        self._html = self.page.read_text(encoding="utf-8")

    def __repr__(self) -> str:
        return f"{self.findings}\n\nThe report is {self.page}"

    def _repr_html_(self) -> str:
        return frame(self._html)


class Results:
    """A results folder. Its tables are polars frames, which join on `run_id` and are read at their first use."""

    def __init__(self, folder: PathLike, known: _native.Catalogue | None = None) -> None:
        self.folder = Path(folder).absolute()
        self.manifest: dict[str, Any] = json.loads(_native.manifest(folder))
        """The spec, the versions and the computers."""
        self._catalogue = known or catalogue({})

    @cached_property
    def _tables(self) -> Path:
        """The runs of a sweep that is under way, or was killed, are not all in its tables yet."""
        if (self.folder / "runs.parquet").exists() and not (self.folder / "journal.bin").exists():
            return self.folder
        whole = _temporary_folder(self)
        _native.merge([self.folder], whole)
        return whole

    def _table(self, name: str) -> pl.DataFrame:
        import polars as pl

        file = self._tables / f"{name}.parquet"
        if name == "series" and not file.exists():
            return pl.DataFrame(schema={"run_id": pl.Int64, "stage": pl.Int64, "measure": pl.String, "value": float})
        return pl.read_parquet(file.read_bytes())

    @cached_property
    def runs(self) -> pl.DataFrame:
        """One row for each run. A count beyond 2^63 is null here: see `counts`, or the column with `_log10`."""
        return self._table("runs")

    @cached_property
    def phases(self) -> pl.DataFrame:
        """One row for each run and phase."""
        return self._table("phases")

    @cached_property
    def messages(self) -> pl.DataFrame:
        """One row for each run, phase and kind of message."""
        return self._table("messages")

    @cached_property
    def series(self) -> pl.DataFrame:
        """One row for each run, sampled stage and measure."""
        return self._table("series")

    def counts(self, counter: str = "stages") -> list[int | None]:
        """One counter of every run, as exact integers however long they are, in the order of `runs`."""
        if counter not in COUNTERS:
            raise InputError(f"unknown counter `{counter}`. The choices are {', '.join(COUNTERS)}")
        return [count(digits) for digits in self.runs.get_column(f"{counter}_exact", default=[None] * len(self))]

    def report(self, **options: Any) -> Report:
        """Writes its report. See `amoebot.report`."""
        return report(self, **options)

    def figure(self, **options: Any) -> Figure:
        """Draws a figure of your own, and adds it to the report.

        The keywords are those of a `[[report.figure]]` of a spec, such as `x="n"`, `y="rounds"` and `group="start"`.
        """
        name = options.setdefault("name", "custom")
        others = self.manifest["spec"].get("report", {}).get("figure", [])
        return self.report(figure=[*(it for it in others if it.get("name") != name), options]).figures[name]

    def __len__(self) -> int:
        return len(self.runs)

    def __repr__(self) -> str:
        outcomes = self.runs.get_column("outcome").value_counts(sort=True).iter_rows()
        return f"<Results in {self.folder}: {', '.join(f'{runs:,} {name}' for name, runs in outcomes) or 'no runs'}>"

    def _repr_html_(self) -> str:
        return f"<p>{html.escape(repr(self)[1:-1])}</p>{self.runs._repr_html_()}"


def _temporary_folder(owner: object) -> Path:
    """A new folder that is removed with its `owner`."""
    folder = tempfile.mkdtemp(prefix="amoebot-")
    weakref.finalize(owner, shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def open(folder: PathLike) -> Results:
    """Opens the folder that a sweep or a merge of any release wrote, whether it is finished or not."""
    return Results(folder)


def _plain(value: Any) -> Any:
    """What JSON has in place of a path, a range, an array or a NumPy number."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Iterable):
        return list(value)
    raise InputError(f"expected a name, a number or a list, not {value!r}")


def _json(value: Any) -> str:
    try:
        return json.dumps(value, default=_plain, allow_nan=False)
    except (TypeError, ValueError) as error:
        raise InputError(str(error)) from None


def _block(block: Any, scripts: Scripts) -> Any:
    """The same with names in place of the protocols and schedulers that are objects."""
    if not isinstance(block, Mapping):
        return block
    named = {key: value for key, value in block.items() if value is not None}
    for kind in BASES.keys() & named.keys():
        many = isinstance(named[kind], list | tuple)
        named[kind] = [scripts.name(kind, it) for it in named[kind]] if many else scripts.name(kind, named[kind])
    if "set" in named:
        named["set"] = parameter_names(named["set"])
    if isinstance(named.get("block"), list | tuple):
        named["block"] = [_block(inner, scripts) for inner in named["block"]]
    return named


def sweep(
    spec: Mapping[str, Any] | PathLike,
    out: PathLike,
    *,
    threads: int | None = None,
    shard: tuple[int, int] | None = None,
    redo_outdated: bool = False,
    retry_failed: bool = False,
    report: bool = True,
    progress: bool = True,
) -> Results:
    """Makes many runs in parallel, and writes their tables, figures and report into the folder `out`.

    `spec` is a preset such as `"paper"`, a TOML file, or a dictionary with the same keys: each option of `run` has one
    value or a list, and the sweep is their product. Protocols and schedulers may be objects.

    Runs that are in `out` already are kept, so after Ctrl-C the same call carries on. Those of a protocol that has
    been edited since are refused, unless `redo_outdated` sets them aside. `shard=(i, n)` makes only one part.
    """
    scripts = Scripts()
    source: tuple[str, str | None]
    if isinstance(spec, Mapping):
        source = (Path(out).absolute().name, _json(_block(spec, scripts)))
    else:
        source = (os.fspath(spec), None)
    known = scripts.catalogue()
    try:
        with Work(threads, progress, stay=True) as work:
            summary, has_faults = known.sweep(source, out, shard, redo_outdated, retry_failed, work)
    except Error as error:
        if source[1] is not None:
            # A dictionary has no file and no lines.
            error.args = (re.sub(rf"^{re.escape(source[0])}\.toml: (.*line \d+: )?", "", str(error)),)
        raise
    if has_faults:
        warnings.warn(summary, RuntimeWarning, stacklevel=2)
    results = Results(out, known)
    if report and shard is None:
        results.report(progress=progress)
    return results


def merge(folders: Iterable[PathLike], out: PathLike) -> Results:
    """Joins the results folders of one spec, such as its shards, into `out`."""
    if missing := _native.merge(paths(folders), out):
        warnings.warn(f"{missing:,} of the planned runs are missing", RuntimeWarning, stacklevel=2)
    return Results(out)


def report(*results: Results | PathLike, out: PathLike | None = None, progress: bool = True, **options: Any) -> Report:
    """Writes the figures, the statistics and the page of one results folder, or compares several in the folder `out`.

    The other keywords are those of a spec's `[report]` table: `baseline`, `columns`, `fit`, `main` and `figure`.
    """
    opened = [it if isinstance(it, Results) else Results(it) for it in results]
    if not opened or (out is None and len(opened) > 1):
        raise InputError("a report takes one results folder, or several and a folder of its own as `out`")
    folders = [it.folder for it in opened]
    with Work(progress=progress) as work:
        return Report(*opened[0]._catalogue.report(folders, out or folders[0], _json(options), work))
