"""How long work is carried out: its threads, and its progress bar."""

from __future__ import annotations

import sys
import warnings
from typing import Any

from ._errors import InputError

_BAR = "{desc}{percentage:3.0f}%|{bar}| [{elapsed}<{remaining}]"
_LINE = "{desc}[{elapsed}]"


class Work:
    """For one `with` block. Work that is over within `patience` seconds shows no bar."""

    def __init__(self, threads: int | None = None, progress: bool = True, patience: float = 1) -> None:
        if threads is not None and (not isinstance(threads, int) or not 1 <= threads <= 4096):
            raise InputError(f"threads: `{threads}` is not a whole number from 1 to 4096")
        self.threads, self.tell = threads or 0, self._show if progress else None
        self._patience = patience
        self._bar: Any = None

    def __enter__(self) -> Work:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()
        self.tell = None

    def _show(self, phase: str, unit: str, done: int, total: int | None, share: float | None) -> None:
        counted = f"{done:,}{'' if total is None else f' of {total:,}'} {unit}" if unit else ""
        text = ", ".join(filter(None, (counted, phase))) + " "
        if self._bar is None:
            self._bar = self._new_bar(text)
        self._bar.bar_format = _LINE if share is None else _BAR
        self._bar.set_description_str(text, refresh=False)
        self._bar.update((share or 0) - self._bar.n)

    def _new_bar(self, text: str) -> Any:
        with warnings.catch_warnings():
            # Without ipywidgets it says so, and draws the bar as text.
            warnings.simplefilter("ignore")
            from tqdm.auto import tqdm

        is_live = "ipykernel" in sys.modules or sys.stderr.isatty()
        delay, interval, stays = (self._patience, 0.1, not self._patience) if is_live else (2, 30, True)
        return tqdm(desc=text, total=1, bar_format=_BAR, delay=delay, mininterval=interval, miniters=0, leave=stays)
