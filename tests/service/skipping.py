import os

import pytest


def require(found, what):
    if not found:
        (pytest.fail if os.environ.get("PASSPLAN_TEST_NO_SKIP") == "1" else pytest.skip)(
            f"{what} is not installed"
        )
