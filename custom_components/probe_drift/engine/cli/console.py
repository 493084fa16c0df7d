"""What the commands say on standard error, which leaves standard output to the result."""

import sys
from time import monotonic

_PATIENCE = 2.0


class CommandError(Exception):
    """A command cannot go on. The message is for the user."""


def say(text: str) -> None:
    """Print one line."""
    print(f"probe-drift: {text}", file=sys.stderr)


class Progress:
    """Counts a long job's steps: in place on a terminal, and a line for each tenth in a log."""

    def __init__(self, steps: int) -> None:
        self._steps, self._done, self._started = steps, 0, monotonic()

    def advance(self) -> None:
        """Count a step."""
        self._done += 1
        if (elapsed := monotonic() - self._started) < _PATIENCE:
            return
        left = self._steps - self._done
        text = f"{100 * self._done // self._steps} % done, about {elapsed * left / self._done:.0f} s left"
        if sys.stderr.isatty():
            print(f"\r{text if left else '':40}", end="" if left else "\r", file=sys.stderr, flush=True)
        elif left and 10 * self._done // self._steps > 10 * (self._done - 1) // self._steps:
            say(text)
