"""The `nibble` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Runs the command line and returns its exit status."""
    # Python's own handler would not run until the command had finished.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run(["nibble", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
