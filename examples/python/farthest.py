"""A scheduler of one's own: of the particles that have work, only the one that is farthest east is active.

amoebot run --protocol hexagon --n 100 --scheduler examples/python/farthest.py
"""

from amoebot import Configuration, Scheduler


class Farthest(Scheduler):
    """The easternmost particle with work."""

    def active(self, system: Configuration) -> list[int]:
        def east(index: int) -> int:
            head = system.particle(index).head
            return 2 * head.x + head.y

        return sorted(system.working(), key=east)[-1:]
