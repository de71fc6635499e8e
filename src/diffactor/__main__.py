"""`python -m diffactor` is the `diffactor` command."""

import sys

from diffactor.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
