import pytest

pytest.register_assert_rewrite(*(f"tests.networks.books.{name}" for name in ("checks", "ledger", "machine")))
