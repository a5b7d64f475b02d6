"""`pip install -U` replaces an installation only if the version has risen."""

from tests import surface


def test_a_change_of_the_public_surface_or_the_database_has_a_new_version():
    version, lines = surface.recorded()
    advice = "raise the version in pyproject.toml, and run `python -m tests.surface`"
    assert set(surface.surface()) ^ set(lines) == set(), advice
    assert surface.version() == version, "run `python -m tests.surface`"
