"""`python -m fracdash`, for when the scripts folder is not on PATH."""

import sys

from fracdash.cli import main

if __name__ == "__main__":
    sys.exit(main())
