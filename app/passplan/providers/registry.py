"""Finds the adapter of a provider by its `kind`."""

import pkgutil
from functools import cache
from importlib import import_module

from passplan.providers import adapters
from passplan.providers.adapter import Adapter


@cache
def adapter_classes() -> dict[str, type[Adapter]]:
    kinds = sorted(module.name for module in pkgutil.iter_modules(adapters.__path__))
    return {kind: import_module(f"{adapters.__name__}.{kind}").ADAPTER for kind in kinds}
