"""`python -m collins` is the `collins` command."""

import sys

from collins._cli import main

if __name__ == "__main__":
    sys.exit(main())
