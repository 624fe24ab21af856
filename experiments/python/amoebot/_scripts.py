"""A user's protocol or scheduler, as the engine's catalogue takes it."""

from __future__ import annotations

import copy
from typing import Any, NamedTuple

from ._errors import InputError
from ._parameters import parameters
from ._protocols import CircuitProtocol, ConcurrentProtocol, Protocol, SequentialProtocol
from ._schedulers import Scheduler, Scheduling
from ._tutor import CircuitTutor, ConcurrentTutor, SequentialTutor, Tutor

BASES: dict[str, type] = {"protocol": Protocol, "scheduler": Scheduler}


class Declared(NamedTuple):
    name: str
    help: str
    domain: tuple[Any, ...]
    """Its default, and then its limits."""


class Definition:
    """A protocol or a scheduler, and the `digest` of its source."""

    def __init__(self, script: Any, kind: str, digest: int) -> None:
        self._script, self.kind, self.digest = script, kind, digest
        self.about = (type(script).__doc__ or "").strip().partition("\n")[0]
        self._parameters = parameters(type(script))
        self.parameters = [self._declared(name) for name in self._parameters]

    def _declared(self, name: str) -> Declared:
        parameter, value = self._parameters[name], getattr(self._script, name)
        try:
            default = parameter.read(str(value))
            if parameter.read is int and not 0 <= default < 2**63:
                raise ValueError
        except ValueError:
            wanted = "a whole number from 0 on" if parameter.read is int else "a number"
            raise InputError(f"{name} must be {wanted}, not `{value}`") from None
        return Declared(name.removesuffix("_"), parameter.help or name, (default, *parameter.limits))

    def tutor(self, values: list[str]) -> Tutor:
        """The protocol with these values of its parameters, which the engine has checked."""
        protocol = copy.copy(self._script)
        for (name, parameter), value in zip(self._parameters.items(), values, strict=True):
            object.__setattr__(protocol, name, parameter.read(value))
        if isinstance(protocol, SequentialProtocol):
            return SequentialTutor(protocol)
        if isinstance(protocol, CircuitProtocol):
            return CircuitTutor(protocol)
        assert isinstance(protocol, ConcurrentProtocol)
        return ConcurrentTutor(protocol)

    def scheduling(self, seed: int) -> Scheduling:
        return Scheduling(self._script, seed)
