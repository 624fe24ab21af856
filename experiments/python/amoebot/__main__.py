"""The `amoebot` command, which also takes protocols and schedulers in Python files."""

import signal
import sys

from ._calling import catalogue


def main() -> int:
    """Runs the command that the process's arguments name, and gives its exit status."""
    # The command catches Ctrl-C itself, where it has something to save.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return catalogue({}).execute(sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
