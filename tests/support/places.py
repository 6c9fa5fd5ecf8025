"""Where the project's files are, and the published ones that it does not hold."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
FIXTURES = ROOT / "tests" / "fixtures"
_PUBLISHED = Path(os.environ.get("MQAP_TEST_DATA", ROOT.parent / "shared" / "data"))


def published(name):
    if not (_PUBLISHED / name).exists():
        pytest.skip(
            f"{name} belongs to its authors and is not here; MQAP_TEST_DATA says where it is"
        )
    return _PUBLISHED / name
