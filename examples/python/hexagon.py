"""Hexagon formation, from *The Canonical Amoebot Model: Algorithms and Concurrency Control* (DISC 2021).

amoebot run --protocol examples/python/hexagon.py --n 100
"""

from __future__ import annotations

from typing import NamedTuple

from amoebot import HEAD, PERIMETER, TAIL, Amoebot, Contact, Port, Role, SequentialProtocol, System, measure

IDLE, FOLLOWER, ROOT, RETIRED, SEED = Role.UNDECIDED, Role.FOLLOWER, Role.PIONEER, Role.SETTLED, Role.LEADER


class State(NamedTuple):
    role: Role
    port: Port | None = None
    """That to a follower's parent, of a root's next step, or of the spiral's next node."""


class Hexagon(SequentialProtocol[State]):
    """The particles on the surface of a spiral walk round it, pull the others after them, and retire at its end."""

    SHARED_HANDEDNESS = True
    ALLOWS_EXPANDED = False

    def initial(self) -> State:
        return State(IDLE)

    def seed(self) -> State:
        return State(SEED, Port(0))

    def activate(self, me: Amoebot[State]) -> None:
        role, ahead = me.state()
        if role in (RETIRED, SEED):
            return
        if tail := me.tail():
            draw_in(me, tail)
        elif role is ROOT and ahead:
            walk_or_retire(me, ahead)
        elif ahead := next_step(me):
            me.set_state(State(ROOT, ahead))
        elif role is IDLE and (parent := me.ports_where(HEAD, lambda it: it.role is not IDLE).first()):
            me.set_state(State(FOLLOWER, parent))

    def role(self, state: State) -> Role:
        return state.role

    def pointers(self, state: State) -> list[Port]:
        return [state.port] if state.port else []

    def goal(self, system: System[State]) -> bool:
        """All have retired, with the least perimeter that so many particles can have."""
        n = system.n()
        return system.count(is_settled) == n and system.adjacent_pairs() == int(3 * n - (12 * n - 3) ** 0.5)

    @measure
    def settled(self, system: System[State]) -> float:
        return system.count(is_settled)

    perimeter = PERIMETER


def walk_or_retire(me: Amoebot[State], ahead: Port) -> None:
    is_called = me.neighbours_where(HEAD, lambda it: is_settled(it.state) and it.state.port == it.back)
    if (
        is_called
        and not me.ports_where(HEAD, is_idle)
        and (end := me.ports_where(HEAD, is_settled).below_arcs().first())
    ):
        me.set_state(State(RETIRED, end))
    elif ahead in me.look(HEAD).free():
        me.expand(ahead)


def draw_in(me: Amoebot[State], tail: Port) -> None:
    """Hands the tail's node to a child, or gives it up if no child is waiting for it."""
    # An idle neighbour may yet become a child, and could be cut off.
    if me.ports_where(HEAD, is_idle) or me.ports_where(TAIL, is_idle):
        return
    port = me.neighbours_where(TAIL, lambda it: is_child(it) and it.end is None).first()
    if port and (child := me.read(TAIL, port)):
        me.write(TAIL, port, State(FOLLOWER, child.their_port(tail.opposite())))
        me.pull(TAIL, port)
    elif me.neighbours_where(TAIL, lambda it: is_child(it) and it.end is HEAD):
        return
    else:
        me.contract(HEAD)
    if me.state().role is ROOT and (ahead := next_step(me)):
        me.set_state(State(ROOT, ahead))


def next_step(me: Amoebot[State]) -> Port | None:
    """The next node of a walk round the hexagon, if the head touches it."""
    return me.ports_where(HEAD, is_settled).above_arcs().first()


def is_child(it: Contact[State]) -> bool:
    return it.state == (FOLLOWER, it.back)


def is_idle(state: State) -> bool:
    return state.role is IDLE


def is_settled(state: State) -> bool:
    return state.role in (RETIRED, SEED)
