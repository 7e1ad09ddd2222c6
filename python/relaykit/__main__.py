"""The relaykit command."""

import signal
import sys

from . import _core
from ._plugins import name_this_interpreter


def main() -> None:
    # Python would not look at the signal until the command had finished.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    name_this_interpreter()
    sys.exit(_core.run_command(["relaykit", *sys.argv[1:]], sys.executable))


if __name__ == "__main__":
    main()
