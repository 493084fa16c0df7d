"""The `probe-drift` command."""

import io
import os
import sys
from collections.abc import Sequence

from .arguments import parse
from .console import CommandError, say
from .correct import run as run_correct
from .evaluate import run as run_evaluate
from .evaluation.signals import EvaluationError

__all__ = ["main"]

_FAILED = 1
# What a shell reports for a program that Ctrl-C, or a closed pipe, has ended.
_INTERRUPTED = 130
_PIPE_CLOSED = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code. Wrong arguments exit with 2."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    arguments = parse(argv)
    try:
        {"correct": run_correct, "evaluate": run_evaluate}[arguments.command](arguments)
        sys.stdout.flush()
    except (CommandError, EvaluationError) as error:
        say(f"error: {error}")
        return _FAILED
    except MemoryError:
        say("error: There is not enough memory. Split the file by date.")
        return _FAILED
    except KeyboardInterrupt:
        return _INTERRUPTED
    except OSError as error:
        # Python flushes once more on its way out, and would complain again.
        with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return _PIPE_CLOSED
        say(f"error: The output could not be written: {error.strerror}.")
        return _FAILED
    return 0
