"""The rules on the device. Each module here with a `RULE` is one rule's home."""

import pkgutil
from collections.abc import Set
from importlib import import_module

from jaxvrp.kernels.rules.rule import Rule, Setup

_MODULES = {m.name: import_module(f"{__name__}.{m.name}") for m in pkgutil.iter_modules(__path__)}
RULES: dict[str, type[Rule]] = {name: m.RULE for name, m in _MODULES.items() if hasattr(m, "RULE")}


def rules_for(setup: Setup, also: Set[str]) -> dict[str, Rule]:
    """Those that can bind, those named, and those that any of these reads."""
    used = {name for name, rule in RULES.items() if name in also or rule.binds(setup)}
    used = used.union(*(RULES[name].reads for name in used))
    used -= {RULES[name].stands_for for name in used}
    return {rule.name: rule.of(setup) for name, rule in RULES.items() if name in used}
