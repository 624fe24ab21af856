"""An experiment engine for programmable matter.

>>> import amoebot
>>> run = amoebot.run(protocol="line-formation", n=100, seed=3)
>>> run.outcome, run.positions.shape
('done', (100, 2))

Every option of `amoebot run` is a keyword, with `_` for `-`. Write your own algorithm as a `SequentialProtocol`, a
`ConcurrentProtocol` or a `CircuitProtocol`, and give it as the `protocol`.
"""

from . import circuits
from ._circuits import CircuitAmoebot, Pins
from ._concurrent import ConcurrentAmoebot, Seen, View
from ._counts import Count
from ._errors import Error, FileError, InputError, ManyStatesWarning, ProtocolError
from ._native import VERSION as __version__
from ._parameters import Parameter
from ._pictures import Picture, Replay, render, replay
from ._ports import HEAD, TAIL, End, Port, PortSet
from ._protocols import PERIMETER, CircuitProtocol, ConcurrentProtocol, Dealer, SequentialProtocol, measure
from ._results import Figure, Report, Results, merge, report, sweep
from ._results import open as open
from ._runs import Run, Verification, run, verify
from ._schedulers import Configuration, Scheduler
from ._sequential import Amoebot, Around, Contact, Gaps, Neighbour
from ._simulation import Simulation
from ._system import Node, Particle, Role, System

# Without `open`, which `import *` must not replace.
__all__ = [
    "HEAD",
    "PERIMETER",
    "TAIL",
    "Amoebot",
    "Around",
    "CircuitAmoebot",
    "CircuitProtocol",
    "ConcurrentAmoebot",
    "ConcurrentProtocol",
    "Configuration",
    "Contact",
    "Count",
    "Dealer",
    "End",
    "Error",
    "Figure",
    "FileError",
    "Gaps",
    "InputError",
    "ManyStatesWarning",
    "Neighbour",
    "Node",
    "Parameter",
    "Particle",
    "Picture",
    "Pins",
    "Port",
    "PortSet",
    "ProtocolError",
    "Replay",
    "Report",
    "Results",
    "Role",
    "Run",
    "Scheduler",
    "Seen",
    "SequentialProtocol",
    "Simulation",
    "System",
    "Verification",
    "View",
    "__version__",
    "circuits",
    "measure",
    "merge",
    "render",
    "replay",
    "report",
    "run",
    "sweep",
    "verify",
]
