"""A protocol of the sequential model: each particle forms an opinion, and copies random neighbours until all agree.

amoebot run --protocol examples/python/voter.py --set p=0.3 --n 100
"""

from amoebot import HEAD, Amoebot, Parameter, Role, SequentialProtocol, System, measure

Opinion = bool | None


class Voter(SequentialProtocol[Opinion]):
    """Copies neighbours until all agree."""

    p = Parameter.real(0.5, 0, 1, "the probability that a first opinion is yes")

    def initial(self) -> Opinion:
        return None

    def activate(self, me: Amoebot[Opinion]) -> None:
        mine = me.state()
        if mine is None:
            me.set_state(me.chance(self.p))
        # With no port to want, the roll cannot matter, and the particle sleeps until a neighbour changes.
        elif me.roll(me.ports_where(HEAD, lambda theirs: theirs == (not mine))):
            me.set_state(not mine)

    def role(self, state: Opinion) -> Role:
        return Role.UNDECIDED if state is None else Role.CANDIDATE if state else Role.FOLLOWER

    def goal(self, system: System[Opinion]) -> bool:
        return set(system.states()) in ({True}, {False})

    @measure
    def yes(self, system: System[Opinion]) -> float:
        return system.count(lambda opinion: opinion is True)
