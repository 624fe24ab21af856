"""Protocols and schedulers in files, such as that of `--protocol mine.py`."""

from __future__ import annotations

import ast
import importlib
import inspect
import sys
import threading
from functools import lru_cache
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType

from ._errors import InputError
from ._fingerprint import digest
from ._scripts import BASES, Definition

# A file, and then those beside it that it imports, each with its text.
Sources = tuple[tuple[Path, str], ...]

_running = threading.RLock()


def read(file: str | Path, name: str | None, kind: str) -> Definition:
    """The class of this `kind` that a file defines, or the one with this `name`. A changed file is run again."""
    found: dict[Path, str] = {}
    _gather(Path(file), Path(file).parent, found)
    sources = tuple((path.absolute(), text) for path, text in found.items())
    with _running:
        module = _module(sources)
    classes = {
        key: value
        for key, value in vars(module).items()
        if isinstance(value, type) and issubclass(value, BASES[kind]) and value.__module__ == module.__name__
    }
    complete = [key for key, value in classes.items() if not inspect.isabstract(value)] or list(classes)
    if not classes:
        bases = "SequentialProtocol, ConcurrentProtocol or CircuitProtocol" if kind == "protocol" else "Scheduler"
        raise InputError(f"{file} defines no {kind}: it needs a subclass of amoebot.{bases}")
    if name not in classes and (name is not None or len(complete) > 1):
        fault = f"defines several {kind}s" if name is None else f"has no {kind} `{name}`"
        raise InputError(f"{file} {fault}. The choices are {', '.join(f'{file}:{key}' for key in complete)}")
    return Definition(classes[name or complete[0]](), kind, digest(text for _, text in sources))


def _gather(file: Path, folder: Path, found: dict[Path, str]) -> None:
    try:
        found[file] = decode_source(file.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from None
    except (SyntaxError, ValueError) as error:
        raise InputError(f"cannot read {file}: save it as UTF-8 ({error})") from None
    for name in _imports(found[file], str(file)):
        package = sorted((folder / name).rglob("*.py")) if (folder / name / "__init__.py").is_file() else []
        for other in (folder / f"{name}.py", *package):
            if other not in found and other.is_file():
                _gather(other, folder, found)


@lru_cache(maxsize=256)
def _imports(text: str, file: str) -> list[str]:
    """The top-level modules that a text imports, less this package."""
    names = set()
    for node in ast.walk(compile(text, file, "exec", ast.PyCF_ONLY_AST, dont_inherit=True)):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            names.add(node.module)
    return sorted({name.partition(".")[0] for name in names} - {__package__})


@lru_cache(maxsize=64)
def _module(sources: Sources) -> ModuleType:
    (file, text), beside = sources[0], {str(path) for path, _ in sources[1:]}
    module = ModuleType(f"amoebot_script_{digest([str(file)]):x}")
    module.__file__ = str(file)
    # Those beside it may have been edited too, and a cached compilation does not notice every edit.
    for stale in [key for key, it in sys.modules.items() if getattr(it, "__dict__", {}).get("__file__") in beside]:
        del sys.modules[stale]
    importlib.invalidate_caches()
    sys.modules[module.__name__] = module
    sys.path.insert(0, str(file.parent))
    was_uncached, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        exec(compile(text, file, "exec", dont_inherit=True), vars(module))
    finally:
        sys.path.remove(str(file.parent))
        sys.dont_write_bytecode = was_uncached
    return module
