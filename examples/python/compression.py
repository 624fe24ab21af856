"""Algorithm A of *A Markov Chain Algorithm for Compression in Self-Organizing Particle Systems* (arXiv 1603.07991).

amoebot run --protocol examples/python/compression.py --set lambda=4 --start line --n 100
"""

import math

from amoebot import HEAD, PERIMETER, TAIL, Amoebot, Parameter, PortSet, SequentialProtocol, System

# The two common neighbours of a step that leaves its old node through port 3, and enters the new one through port 0.
FROM_OLD, FROM_NEW = PortSet([2, 4]), PortSet([1, 5])


class Compression(SequentialProtocol[bool]):
    """Gathers for a large lambda. The state is the paper's flag: no expanded particle was near when this expanded."""

    lambda_ = Parameter.positive(4, "the weight of a pair of neighbours")
    perimeter = PERIMETER

    def initial(self) -> bool:
        return False

    def activate(self, me: Amoebot[bool]) -> None:
        back = me.tail()
        if back is None:
            if port := me.roll(PortSet.NONE if me.look(HEAD).expanded() else me.look(HEAD).free()):
                me.expand(port)
                me.set_state(not me.look(HEAD).expanded())
            return
        # An expanded neighbour has not moved yet, so it counts at its tail.
        old, new = me.look(TAIL).tails().counted_from(back), me.look(HEAD).tails().counted_from(back)
        me.contract(HEAD if me.chance(self.odds(old, new)) and me.state() else TAIL)

    def odds(self, old: PortSet, new: PortSet) -> float:
        """The probability of keeping a step, by the neighbours of its two nodes. Leaving five would leave a hole."""
        if len(old) == 5 or not keeps_connected(old, new):
            return 0
        factor = 1 / self.lambda_ if len(new) < len(old) else self.lambda_
        return min(1, math.prod([factor] * abs(len(new) - len(old))))

    def duration(self, n: int) -> int:
        return min(20 * n**3, 10**8)

    def goal(self, system: System[bool]) -> bool:
        return system.is_connected()


def keeps_connected(old: PortSet, new: PortSet) -> bool:
    """The paper's Properties 2 and 1: each node has one group of neighbours, or every group has a common one."""
    if not old & FROM_OLD:
        return old.is_arc() and new.is_arc()
    sides = (old, FROM_OLD), (new, FROM_NEW)
    return all(len(side) == 5 or len(side.above_arcs()) == len(side & common) for side, common in sides)
