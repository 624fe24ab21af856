"""The named parameters of a protocol."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, cast


class Parameter:
    """Declares a parameter in the body of a protocol's class, as in `p = Parameter.real(0.5, 0, 1)`.

    The protocol reads its value as `self.p`. It can be given as `Voter(p=0.3)`, by `set={"p": 0.3}` or by `--set`, and
    it is a column of the tables. A name such as `lambda_` loses its last underscore everywhere but in Python's code.
    """

    def __init__(self, read: Callable[[str], Any], default: Any, limits: tuple[Any, ...], help: str) -> None:
        self.read, self.default, self.limits, self.help = read, default, limits, help

    def __get__(self, protocol: object, owner: type) -> Any:
        return self if protocol is None else self.default

    @staticmethod
    def real(default: float, low: float | None = None, high: float | None = None, help: str = "") -> float:
        """A finite number from `low` to `high`."""
        limits = tuple(None if limit is None else float(limit) for limit in (low, high))
        return cast(float, Parameter(float, default, limits, help))

    @staticmethod
    def positive(default: float, help: str = "") -> float:
        """A finite number above 0."""
        return cast(float, Parameter(float, default, (), help))

    @staticmethod
    def whole(default: int, low: int = 0, high: int = 2**63 - 1, help: str = "") -> int:
        """A whole number from `low` to `high`, which are at least 0."""
        if not 0 <= low <= high < 2**63:
            raise ValueError(f"a whole parameter lies between 0 and 2**63, not between {low} and {high}")
        return cast(int, Parameter(int, default, (low, high), help))

    @staticmethod
    def choice(default: str, choices: Sequence[str], help: str = "") -> str:
        """One of some names."""
        return cast(str, Parameter(str, default, (list(choices),), help))


def declared(kind: type) -> dict[str, Any]:
    """The attributes of a class and of its bases, by name, in the order of their declaration."""
    return {name: value for base in reversed(kind.__mro__) for name, value in vars(base).items()}


def parameters(kind: type) -> dict[str, Parameter]:
    """Those that are parameters."""
    return {name: value for name, value in declared(kind).items() if isinstance(value, Parameter)}
