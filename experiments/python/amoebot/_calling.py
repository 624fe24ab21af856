"""From the keywords of a call to what the engine takes."""

from __future__ import annotations

import os
import sys
from collections.abc import Mapping
from typing import Any

from . import _native
from ._errors import InputError, ProtocolError, of_kind
from ._fingerprint import fingerprint
from ._scripts import BASES, Definition

# A path, for any function of the package.
PathLike = str | os.PathLike[str]


def catalogue(scripts: Mapping[str, Definition]) -> _native.Catalogue:
    """The built-in protocols, those in files, and these."""
    return _native.Catalogue([os.path.abspath(sys.executable), "-m", "amoebot"], dict(scripts))


class Scripts:
    """Gives names to the protocols and schedulers that one call was given as objects or classes."""

    def __init__(self) -> None:
        self._objects: dict[str, Any] = {}
        self._definitions: dict[str, Definition] = {}
        self.has_any = False

    def name(self, kind: str, script: Any) -> Any:
        """That of `script`, or `script` itself if it is a name or a file already."""
        if isinstance(script, str | os.PathLike):
            self.has_any |= ".py" in str(script).lower()
            return script
        known = next((name for name, it in self._objects.items() if it is script), None)
        if known:
            return known
        made = script() if isinstance(script, type) and issubclass(script, BASES[kind]) else script
        if not isinstance(made, BASES[kind]):
            raise InputError(f"{kind}: it must be a name, a file, or a {kind} in Python, not {script!r}")
        stem = type(made).__name__
        names = (stem, *(f"{stem}-{number}" for number in range(2, len(self._objects) + 2)))
        name = next(name for name in names if name not in self._objects)
        self._objects[name], self._definitions[name] = script, Definition(made, kind, fingerprint(made))
        self.has_any = True
        return name

    def catalogue(self) -> _native.Catalogue:
        return catalogue(self._definitions)

    def check(self, outcome: str | None, reason: str | None, run: Any = None) -> None:
        """The failure of the user's own code is an exception, as it is anywhere else in Python."""
        if self.has_any and outcome == "failed":
            error = of_kind("Protocol", reason or "")
            assert isinstance(error, ProtocolError)
            error.run = run
            raise error


def text(value: Any) -> str:
    """A value as the command line would be given it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | tuple | range):
        return ",".join(map(text, value))
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)


def parameter_names(values: Any) -> dict[str, Any]:
    """The value of `set`, with `lambda` for `lambda_`."""
    if not isinstance(values, Mapping):
        raise InputError(f'set takes a dictionary, as in set={{"lambda": 4}}, not {values!r}')
    return {str(name).removesuffix("_"): value for name, value in values.items()}


class Options:
    """The keywords of one run. One that is `None` has its default."""

    def __init__(self, keywords: Mapping[str, Any]) -> None:
        self.scripts = Scripts()
        given = {key: value for key, value in keywords.items() if value is not None}
        given.update({kind: self.scripts.name(kind, given[kind]) for kind in BASES if kind in given})
        values = {name: text(value) for name, value in parameter_names(given.pop("set", {})).items()}
        self.texts = ({key: text(value) for key, value in given.items()}, values)
        self.catalogue = self.scripts.catalogue()
