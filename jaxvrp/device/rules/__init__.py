"""The rules on the device. Each module here with a `RULE` is one rule's home."""

import pkgutil
from collections.abc import Set
from importlib import import_module

from jaxvrp.device.rules.rule import BuildContext, Rule

_MODULES = {m.name: import_module(f"{__name__}.{m.name}") for m in pkgutil.iter_modules(__path__)}
RULES: dict[str, type[Rule]] = {name: m.RULE for name, m in _MODULES.items() if hasattr(m, "RULE")}


def rules_for(context: BuildContext, also: Set[str]) -> dict[str, Rule]:
    """Those that can bind, those named, and those that any of these reads."""
    used = {name for name, rule in RULES.items() if name in also or rule.binds(context)}
    used = used.union(*(RULES[name].reads for name in used))
    used -= {RULES[name].stands_for for name in used}
    return {rule.name: rule.of(context) for name, rule in RULES.items() if name in used}
