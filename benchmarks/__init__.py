"""Benchmarks. `make bench` runs the main ones, and `python -m benchmarks NAME...` some."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests"))  # for what they share, in `support`
