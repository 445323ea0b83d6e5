"""`python -m midset` is the `midset` command."""

import sys

from midset._cli import main

if __name__ == "__main__":
    sys.exit(main())
