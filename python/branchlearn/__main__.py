"""The `branchlearn` command."""

import signal
import sys

from . import _native


def main() -> None:
    """Runs the command line in this process, and ends it."""
    # The command has its own way with Ctrl-C.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    arguments = sys.argv[1:]
    # `batch` starts its workers as this process was started.
    launcher = [sys.executable, *sys.orig_argv[1 : len(sys.orig_argv) - len(arguments)]]
    _native.run_command(launcher, ["branchlearn", *arguments])


if __name__ == "__main__":
    main()
