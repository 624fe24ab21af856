"""Numbers for a protocol's states and messages, by which the engine knows them."""

from __future__ import annotations

import dataclasses
import threading
import warnings
import weakref
from collections.abc import Callable
from enum import Enum
from typing import Any

from . import _native
from ._errors import ManyStatesWarning

# Each takes some hundred bytes, and none can be forgotten, since a particle may have it.
MOST = 2**21

# A role, a colour, the bits of the pointers, a phase or a kind, and whether it waits.
Facts = tuple[str, tuple[int, int, int] | None, int, int, bool]

LIVING: weakref.WeakValueDictionary[int, Symbols] = weakref.WeakValueDictionary()


class Symbols:
    """The values that have come up so far."""

    def __init__(self, protocol: str, noun: str, many: int, facts: Callable[[Any], Facts]) -> None:
        self.alphabet = _native.Alphabet()
        self.values: list[Any] = []
        self._indices: dict[tuple[type, Any], int] = {}
        self._protocol, self._noun, self._many, self._facts = protocol, noun, many, facts
        self._adding = threading.Lock()
        LIVING[self.alphabet.number] = self

    def index(self, value: Any) -> int:
        """Its place in `values`. The type counts too, for named tuples of two classes are equal, as 1 and True are."""
        try:
            index = self._indices.get((type(value), value))
        except TypeError:
            raise TypeError(self._unfit(value, "cannot be hashed")) from None
        return self._add(value) if index is None else index

    def _add(self, value: Any) -> int:
        if value is not None and type(value).__hash__ is vars(object)["__hash__"]:
            raise TypeError(self._unfit(value, "is compared by its identity"))
        with self._adding:
            if (type(value), value) not in self._indices:
                self._check_number(value)
                self.alphabet.add(text(value), self._facts(value))
                self.values.append(value)
                self._indices[type(value), value] = len(self.values) - 1
        return self._indices[type(value), value]

    def _unfit(self, value: Any, fault: str) -> str:
        return f"a {self._noun} must be a value such as an enum, a tuple or a frozen dataclass, but {value!r} {fault}"

    def _check_number(self, value: Any) -> None:
        if len(self.values) not in (self._many, MOST):
            return
        said = f"{self._protocol} has more than {len(self.values):,} {self._noun}s, the latest being {text(value)}"
        if len(self.values) == MOST:
            raise OverflowError(f"{said}; that is the most that the engine keeps")
        warnings.warn(
            f"{said}. If their number grows without bound, as with a counter, the particles are not finite-state, "
            f"and the run is slow, since Python is asked about each new one. If it has a bound, raise MANY_STATES.",
            ManyStatesWarning,
            stacklevel=4,
        )


def text(value: Any) -> str:
    """How traces, errors and the live view show a value. Unlike `repr`, it is the same in every process."""
    name = type(value).__name__
    if isinstance(value, Enum) and value.name:
        return f"{name}.{value.name}"
    if dataclasses.is_dataclass(value):
        fields = [field.name for field in dataclasses.fields(value)]
    elif isinstance(value, tuple) and hasattr(value, "_fields"):
        fields = list(value._fields)
    elif isinstance(value, tuple):
        return f"({', '.join(map(text, value))}{',' * (len(value) == 1)})"
    elif isinstance(value, frozenset):
        return f"{{{', '.join(sorted(map(text, value)))}}}"
    else:
        return repr(value)
    return f"{name}({', '.join(f'{field}={text(getattr(value, field))}' for field in fields)})"
