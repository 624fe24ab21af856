"""Knows a protocol or a scheduler that is in no file of its own by its code, and by all that this refers to."""

from __future__ import annotations

import hashlib
import sys
import sysconfig
from collections.abc import Iterable, Iterator, Mapping, Set
from enum import Enum
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from ._parameters import Parameter, parameters
from ._protocols import Measure

_INSTALLED = tuple({sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")})
_PLAIN = (type(None), bool, int, float, complex, str, bytes, range, type(...))
# What Python itself keeps in a class, and what says only where or how it was written.
_NO_CODE = {"_abc_impl", "__annotations__", "__annotate_func__", "__annotations_cache__", "__doc__", "__firstlineno__"}
_NO_CODE |= {"__module__", "__orig_bases__", "__parameters__", "__slotnames__", "_value2member_map_"}


def digest(texts: Iterable[str]) -> int:
    """64 bits that differ between any two lists of texts."""
    return int.from_bytes(hashlib.blake2b(ascii(list(texts)).encode(), digest_size=8).digest(), "big")


def fingerprint(script: object) -> int:
    """It follows the compiled code, so comments do not count. Nor do parameters, which the rows hold themselves."""
    own = {name: it for name, it in vars(script).items() if name not in parameters(type(script))}
    return digest(_Walk(type(script).__module__).texts((type(script), own)))


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)


class _Walk:
    def __init__(self, home: str) -> None:
        self._home = home
        # Each is kept, so that no other gets its id.
        self._seen: dict[int, Any] = {}

    def _is_users(self, module: str | None) -> bool:
        """Installed libraries are known by their names alone."""
        if module in (self._home, "__main__"):
            return True
        file = getattr(sys.modules.get(module or ""), "__file__", None)
        is_ours = (module or "").partition(".")[0] == __package__
        return bool(file) and not is_ours and not str(file).startswith(_INSTALLED) and "site-packages" not in str(file)

    def texts(self, value: Any) -> Iterator[str]:
        yield type(value).__qualname__
        if isinstance(value, _PLAIN) and not isinstance(value, Enum):
            yield repr(value)
        elif isinstance(value, list | tuple):
            yield str(len(value))
            yield from self._once(value, value, is_shared=isinstance(value, list))
        elif isinstance(value, Set):
            yield from sorted(" ".join(_Walk(self._home).texts(item)) for item in value)
        else:
            yield from self._once(value, self._parts(value))

    def _once(self, value: Any, parts: Iterable[Any], is_shared: bool = True) -> Iterator[str]:
        if is_shared and id(value) in self._seen:
            return
        self._seen[id(value)] = value
        for part in parts:
            yield from self.texts(part)

    def _parts(self, value: Any) -> Iterator[Any]:
        if isinstance(value, Mapping):
            yield from value.items()
        elif isinstance(value, CodeType):
            yield from (value.co_code, value.co_consts, value.co_names, getattr(value, "co_exceptiontable", b""))
        elif isinstance(value, ModuleType):
            yield value.__name__
        elif isinstance(value, type | FunctionType) and not self._is_users(value.__module__):
            yield from (value.__module__, value.__qualname__)
        elif isinstance(value, FunctionType):
            yield from self._of_function(value)
        elif isinstance(value, type):
            yield from (value.__name__, value.__bases__)
            yield from ((name, it) for name, it in vars(value).items() if name not in _NO_CODE)
        elif isinstance(value, MethodType):
            yield from (value.__func__, value.__self__)
        elif isinstance(value, property):
            yield value.fget
        elif isinstance(value, Enum):
            yield from (type(value), value.name, value.value)
        elif hasattr(value, "tobytes"):
            yield from (value.tobytes(), getattr(value, "shape", None))
        elif self._is_users(type(value).__module__) or isinstance(value, Parameter | Measure):
            slots = [name for base in type(value).__mro__ for name in vars(base).get("__slots__", ())]
            yield from (type(value), *(getattr(value, name, None) for name in ("__dict__", *slots)))
        else:
            # The insides of a library's object, such as a logger, change by themselves. So does an address.
            yield None if " at 0x" in repr(value) else repr(value)
            yield from (getattr(value, name, None) for name in ("__wrapped__", "func", "args", "keywords"))

    def _of_function(self, function: FunctionType) -> Iterator[Any]:
        yield from (function.__code__, function.__defaults__, function.__kwdefaults__)
        captured = []
        for cell in function.__closure__ or ():
            try:
                captured.append(cell.cell_contents)
            except ValueError:
                captured.append(None)
        names = list(dict.fromkeys(_names(function.__code__)))
        for it in (*captured, *(function.__globals__[name] for name in names if name in function.__globals__)):
            yield it
            if isinstance(it, ModuleType) and self._is_users(it.__name__):
                yield from (vars(it)[name] for name in names if name in vars(it))
