"""Plan delivery routes, and get the whole trade-off between distance, vehicles and time.

Names are imported when first used, so importing the package neither loads nor configures JAX.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from jaxvrp.version import __version__ as __version__

if TYPE_CHECKING:
    from jaxvrp import plots, spea2
    from jaxvrp.errors import ClusterError, InputError, JaxvrpWarning, NoPlanError
    from jaxvrp.front.choice import pick
    from jaxvrp.front.result import Plan, Result
    from jaxvrp.kernels.encoding import decode, encode
    from jaxvrp.kernels.evaluation import evaluate
    from jaxvrp.kernels.own import PlanSchedule
    from jaxvrp.model.instance import Instance
    from jaxvrp.model.vehicle import Break, Vehicle
    from jaxvrp.reading.loading import load
    from jaxvrp.report.files import write_report
    from jaxvrp.running.checking import check
    from jaxvrp.running.solver import solve
    from jaxvrp.running.vroom import solve_vroom
    from jaxvrp.search.paper.settings import PaperSettings
    from jaxvrp.storing.export import export
    from jaxvrp.storing.stored import load_result

__all__ = [
    "Break",
    "ClusterError",
    "InputError",
    "Instance",
    "JaxvrpWarning",
    "NoPlanError",
    "PaperSettings",
    "Plan",
    "PlanSchedule",
    "Result",
    "Vehicle",
    "check",
    "decode",
    "encode",
    "evaluate",
    "export",
    "load",
    "load_result",
    "pick",
    "plots",
    "solve",
    "solve_vroom",
    "spea2",
    "write_report",
]

_MODULES = {
    "Break": "model.vehicle",
    "ClusterError": "errors",
    "InputError": "errors",
    "Instance": "model.instance",
    "JaxvrpWarning": "errors",
    "NoPlanError": "errors",
    "PaperSettings": "search.paper.settings",
    "Plan": "front.result",
    "PlanSchedule": "kernels.own",
    "Result": "front.result",
    "Vehicle": "model.vehicle",
    "check": "running.checking",
    "decode": "kernels.encoding",
    "encode": "kernels.encoding",
    "evaluate": "kernels.evaluation",
    "export": "storing.export",
    "load": "reading.loading",
    "load_result": "storing.stored",
    "pick": "front.choice",
    "solve": "running.solver",
    "solve_vroom": "running.vroom",
    "write_report": "report.files",
}


def __getattr__(name: str) -> Any:
    if name in ("plots", "spea2"):
        return import_module(f"jaxvrp.{name}")
    if name in _MODULES:
        return getattr(import_module(f"jaxvrp.{_MODULES[name]}"), name)
    raise AttributeError(f"module 'jaxvrp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
