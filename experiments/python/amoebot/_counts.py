"""Counts of any length. Python refuses to turn an `int` of more than 4,300 digits into text, or back."""

from __future__ import annotations

from decimal import MAX_EMAX, MAX_PREC, Decimal, localcontext

# No setting of Python's limit is below this.
_SAFE_DIGITS = 640


class Count(int):
    """An exact `int` that can be printed however long it is. Arithmetic on it gives a plain `int`."""

    __module__ = "amoebot"
    _digits: str

    def __new__(cls, digits: str) -> Count:
        count = super().__new__(cls, _value(digits))
        count._digits = digits
        return count

    def __repr__(self) -> str:
        return self._digits

    def __format__(self, spec: str) -> str:
        if spec.endswith(("b", "o", "x", "X")):
            return super().__format__(spec)
        with localcontext() as context:
            context.prec, context.Emax = MAX_PREC, MAX_EMAX
            return format(Decimal(self._digits), spec.removesuffix("d"))

    def __reduce__(self) -> tuple[type[Count], tuple[str]]:
        return Count, (self._digits,)


def _value(digits: str) -> int:
    if len(digits) <= _SAFE_DIGITS:
        return int(digits)
    half = len(digits) // 2
    shift: int = 10**half
    return _value(digits[:-half]) * shift + _value(digits[-half:])


def count(digits: str | None) -> int | None:
    """The number with these digits, if they are known."""
    if digits is None:
        return None
    return int(digits) if len(digits) <= _SAFE_DIGITS else Count(digits)


def brief(digits: str | None, log10: float | None) -> str:
    """A count for people, as the command line shows it."""
    if digits is not None and len(digits) <= 12:
        return f"{int(digits):,}"
    if log10 is None:
        return "unknown"
    mantissa, carry = f"{10 ** (log10 % 1):.1e}".split("e")
    return f"{mantissa}e+{int(log10) + int(carry)}"
