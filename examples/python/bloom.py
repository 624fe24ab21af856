"""A protocol of the paper's model: corners start a signal, and whoever has passed it on expands if there is room.

amoebot run --protocol examples/python/bloom.py --n 100
"""

from amoebot import ConcurrentAmoebot, ConcurrentProtocol, Seen, System


class Bloom(ConcurrentProtocol[bool, None]):
    """Every particle that has room expands. Its state is whether it has passed the signal on."""

    def initial(self) -> bool:
        return False

    def activate(self, me: ConcurrentAmoebot[bool, None]) -> None:
        told, free = me.state(), me.view().ports(Seen.EMPTY)
        if not told and (me.mail() or len(free) >= 3):
            me.set_state(True)
            for port in ~free:
                me.send(port, None)
        # A particle that loses a contest gets no signal. It is still contracted, and so tries again.
        elif told and not me.view().is_expanded() and (room := free.first()):
            me.expand(room)

    def goal(self, system: System[bool]) -> bool:
        """The goal is the host's, so it may use coordinates: all are told, and none that could expand is contracted."""
        return all(
            it.state and (it.tail or all(system.at(node) is not None for node in it.head.neighbours())) for it in system
        )
