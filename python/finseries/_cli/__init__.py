"""The command line."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Sequence

from .._errors import FinseriesError, FinseriesWarning
from .arguments import parsed
from .messages import Exit, say, with_flags


def main(argv: Sequence[str] | None = None) -> int:
    """Runs one command and gives its exit code."""
    try:
        return _run(sys.argv[1:] if argv is None else argv)
    except KeyboardInterrupt:
        say("interrupted")
        return Exit.INTERRUPTED
    except BrokenPipeError:
        # As after `| head`. Python would complain again when it flushes on the way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Exit.PIPE_CLOSED
    except FinseriesError as error:
        say(f"error: {with_flags(error)}")
        return Exit.BAD_INPUT
    except (OSError, MemoryError) as error:
        say(f"error: {str(error) or 'out of memory'}")
        return Exit.FAILED


def _run(argv: Sequence[str]) -> int:
    arguments = parsed(argv)
    # Only now, so that help and mistakes in the options do not wait for pandas.
    if arguments.command == "forecast":
        from .forecast import run
    else:
        from .report import run

    with warnings.catch_warnings():
        warnings.simplefilter("default", FinseriesWarning)
        warnings.showwarning = lambda message, *_, **__: say(f"warning: {with_flags(message)}")
        return run(arguments)
