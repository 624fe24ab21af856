"""A protocol of the circuit model: a rumour spreads along straight rows, by one rook's move in each round.

amoebot watch --protocol examples/python/rook.py --start porous
"""

from amoebot import CircuitAmoebot, CircuitProtocol, Role, System


class Rook(CircuitProtocol[str]):
    """Spreads a rumour along straight rows."""

    def initial(self) -> str:
        return "unaware"

    def seed(self) -> str:
        return "eager"

    def activate(self, me: CircuitAmoebot[str]) -> None:
        # Opposite ports form a set, so each straight row is a circuit, whatever the compasses.
        me.wire([me.pins([port, port + 3]) for port in range(3)])
        if me.state() == "eager" or (me.state() == "unaware" and me.heard()):
            me.beep(me.all_pins())
            me.set_state("told")

    def role(self, state: str) -> Role:
        return Role.UNDECIDED if state == "unaware" else Role.FOLLOWER

    def goal(self, system: System[str]) -> bool:
        return set(system.states()) == {"told"}
