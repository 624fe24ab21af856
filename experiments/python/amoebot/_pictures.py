"""Pictures of particles, and the page that plays a run."""

from __future__ import annotations

import base64
import html
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from . import _native
from ._calling import Options, PathLike, text
from ._errors import FileError, InputError
from ._progress import Work
from ._runs import Run


def image(contents: str | bytes, kind: str = "svg+xml") -> str:
    """As an image, its ids and styles cannot meet those of the notebook."""
    data = base64.b64encode(contents.encode() if isinstance(contents, str) else contents).decode()
    style = "background: white; max-width: 100%; zoom: 1.3"
    return f'<img src="data:image/{kind};base64,{data}" alt="A picture" style="{style}">'


def frame(page: str) -> str:
    """A whole page inside a notebook, which it cannot reach."""
    style = "width: 100%; height: 640px; border: 0"
    allowed = "allow-downloads allow-forms allow-scripts"
    return f'<iframe srcdoc="{html.escape(page)}" sandbox="{allowed}" style="{style}"></iframe>'


def write(path: PathLike, contents: bytes) -> None:
    try:
        Path(path).write_bytes(contents)
    except OSError as error:
        raise FileError(f"cannot write {path}: {error.strerror}") from None


def paths(out: PathLike | Iterable[PathLike] | None) -> list[Path]:
    return [] if out is None else [Path(out)] if isinstance(out, str | os.PathLike) else [Path(it) for it in out]


class Picture:
    """What `render` has drawn. It shows itself in a notebook."""

    def __init__(self, native: _native.Drawn, is_animated: bool) -> None:
        self._native, self._is_animated = native, is_animated
        made = native.run()
        self.run = made and Run(made)
        """The run that was made for it, if there was one."""

    def svg(self) -> str:
        """The picture as SVG."""
        return self._native.file("picture.svg", None).decode()

    def save(self, path: PathLike, dpi: int | None = None) -> None:
        """Writes it as `.svg`, `.pdf`, `.png` or `.tex`, or as `.gif` if it has `frames`."""
        write(path, self._native.file(path, None if dpi is None else text(dpi)))

    def _repr_html_(self) -> str:
        return image(self._native.file("picture.gif", None), "gif") if self._is_animated else image(self.svg())


def render(
    protocol: Any = None,
    *,
    out: PathLike | Iterable[PathLike] | None = None,
    dpi: int | None = None,
    progress: bool = True,
    **options: Any,
) -> Picture:
    """Draws the end of a run, and writes it to each file of `out`. It takes the keywords of `run`.

    Those of `amoebot render` choose something else: `moments=6` or `at=[0, 100]` for a strip, `frames=100` for an
    animation, `level=True`, `preset="machine"` or `file="final.csv"` for no run. It takes `leaders`, `columns`,
    `upright` and `whole` too. The picture is drawn however the run ends.
    """
    given = Options({"protocol": protocol, **options})
    with Work(progress=progress) as work:
        picture = Picture(given.catalogue.render(given.texts, paths(out), work), options.get("frames") is not None)
    for path in paths(out):
        picture.save(path, dpi)
    return picture


class Replay:
    """One self-contained page that plays a run. It shows itself in a notebook."""

    def __init__(self, page: str, run: Run) -> None:
        self.html = page
        self.run = run

    def save(self, path: PathLike) -> None:
        """Writes the page."""
        write(path, self.html.encode())

    def _repr_html_(self) -> str:
        return frame(self.html)


def replay(
    protocol: Any = None,
    *,
    out: PathLike | None = None,
    windows: Iterable[tuple[int, int]] = (),
    progress: bool = True,
    **options: Any,
) -> Replay:
    """Records a run as a page, and writes that to `out` if it is given. It takes the keywords of `run`.

    A long run is sampled, but every change is kept from the first stage to the last of each of `windows`.
    """
    given, windows = Options({"protocol": protocol, **options}), list(windows)
    if not all(0 <= first <= last < 2**64 for first, last in windows):
        raise InputError(f"windows: each is a first stage and a last, as in [(1000, 2000)], not {windows}")
    with Work(progress=progress) as work:
        page, run = given.catalogue.replay(given.texts, windows, out, work)
    recorded = Replay(page, Run(run))
    if out is not None:
        recorded.save(out)
    return recorded
