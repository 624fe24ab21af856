"""The package's exceptions, and the text in which those of users' code are shown."""

from __future__ import annotations

import os
import traceback
from collections import deque
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._runs import Run


class Error(Exception):
    """Why something was not done. Its text is what the command line prints."""

    __module__ = "amoebot"

    kind: str = "Invalid"
    """The library's name for the cause, such as `UnknownName` or `Outdated`."""


class InputError(Error, ValueError):
    """An option, a spec or a file is wrong, or asks for what cannot be done."""

    __module__ = "amoebot"


class FileError(Error, OSError):
    """A file or a results folder cannot be read or written."""

    __module__ = "amoebot"


class ProtocolError(Error):
    """A protocol or a scheduler in Python raised an exception, broke a rule of the model, or is not pure."""

    __module__ = "amoebot"

    kind = "Protocol"
    run: Run | None = None
    """The run that failed, if there is one."""


class ManyStatesWarning(RuntimeWarning):
    """A protocol has so many states that their number may have no bound."""

    __module__ = "amoebot"


_OF_FILES = {"Io", "NoResults", "Damaged", "TooNew", "InUse", "Unsaved"}
_PACKAGE = os.path.dirname(__file__) + os.sep

# The latest exceptions of users' code, each with its text. The engine passes on only that.
_described: deque[tuple[str, BaseException]] = deque(maxlen=8)


def describe(error: BaseException) -> str:
    """What was raised, and below it the traceback without the package's own frames."""
    if isinstance(error, Error):
        return str(error)
    shown = traceback.TracebackException.from_exception(error)
    shown.stack[:] = [frame for frame in shown.stack if not frame.filename.startswith(_PACKAGE)]
    whole = "".join(shown.format()).rstrip()
    text = f"{type(error).__name__}: {error}\n{whole}" if shown.stack else whole
    _described.append((text, error))
    return text


def of_kind(kind: str, message: str) -> Error:
    """The exception for an error of the library, caused by that of the user's code if it is about one."""
    error = (ProtocolError if kind == "Protocol" else FileError if kind in _OF_FILES else InputError)(message)
    error.kind = kind
    error.__cause__ = next((cause for text, cause in reversed(_described.copy()) if message.endswith(text)), None)
    return error
