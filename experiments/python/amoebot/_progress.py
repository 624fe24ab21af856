"""How long work is carried out: its threads, and its progress bar."""

from __future__ import annotations

import html
import importlib
import sys
import time
from typing import Any

from ._errors import InputError


class Work:
    """For one `with` block. Its bar appears after a second and goes at the end, unless it is to `stay`."""

    def __init__(self, threads: int | None = None, progress: bool = True, stay: bool = False) -> None:
        if threads is not None and (not isinstance(threads, int) or not 1 <= threads <= 4096):
            raise InputError(f"threads: `{threads}` is not a whole number from 1 to 4096")
        self.threads, self.tell = threads or 0, self._show if progress else None
        self._stay, self._began = stay, time.monotonic()
        self._bar: _InNotebook | _AsText | None = None
        self._last: tuple[str, float | None] = ("", None)

    def __enter__(self) -> Work:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.show(*self._last)
            self._bar.close(self._stay)
        self.tell = None

    def _show(self, phase: str, unit: str, done: int, total: int | None, share: float | None) -> None:
        is_notebook = "ipykernel" in sys.modules
        is_live = is_notebook or sys.stderr.isatty()
        if self._bar is None and time.monotonic() - self._began >= (2 if not is_live else 0 if self._stay else 1):
            self._bar = _InNotebook() if is_notebook else _AsText(is_live)
        if self._bar is not None:
            counted = f"{done:,}{'' if total is None else f' of {total:,}'} {unit}" if unit else ""
            self._bar.show(", ".join(filter(None, (counted, phase))), share)
            self._last = (counted, share)


class _InNotebook:
    """It needs no extension of Jupyter, as a widget would."""

    def __init__(self) -> None:
        self._handle = importlib.import_module("IPython.display").DisplayHandle()
        self._handle.display({"text/plain": ""}, raw=True)
        self._first: tuple[float, float] | None = None

    def show(self, text: str, share: float | None) -> None:
        now = time.monotonic()
        if share is None or self._first is None or share < self._first[1]:
            self._first = None if share is None else (now, share)
        elif self._first[1] < share < 1:
            from tqdm import tqdm

            left = (now - self._first[0]) * (1 - share) / (share - self._first[1])
            text += f", about {tqdm.format_interval(left)} left"
        bar = "<progress></progress>" if share is None else f'<progress value="{share:.3f}"></progress>'
        self._handle.update({"text/html": f"{bar} {html.escape(text)}", "text/plain": text}, raw=True)

    def close(self, stay: bool) -> None:
        if not stay:
            self._handle.update({"text/plain": ""}, raw=True)


class _AsText:
    """A bar on a terminal, and now and then a line in a log."""

    def __init__(self, is_terminal: bool) -> None:
        from tqdm import tqdm

        self._bar: Any = tqdm(total=1, bar_format="{desc}", mininterval=0.1 if is_terminal else 30, miniters=0)
        self._is_new = True

    def show(self, text: str, share: float | None) -> None:
        self._bar.bar_format = "{desc}" if share is None else "{desc} {percentage:3.0f}%|{bar}| {remaining} left"
        self._bar.set_description_str(text, refresh=False)
        if self._is_new:
            # The time left follows from what is done from now on.
            self._bar.n = self._bar.initial = self._bar.last_print_n = share or 0
            self._bar.refresh()
            self._is_new = False
        self._bar.update((share or 0) - self._bar.n)

    def close(self, stay: bool) -> None:
        self._bar.leave = stay
        self._bar.close()
