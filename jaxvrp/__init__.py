"""Plan delivery routes, and get the whole trade-off between distance, vehicles and time.

Names are imported when first used, so importing the package neither loads nor configures JAX.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from jaxvrp.version import __version__ as __version__

if TYPE_CHECKING:
    from jaxvrp import plots, spea2
    from jaxvrp.device.evaluator.encoding import decode, encode
    from jaxvrp.device.evaluator.evaluation import evaluate
    from jaxvrp.device.own import PlanSchedule
    from jaxvrp.errors import ClusterError, InputError, JaxvrpWarning, NoPlanError
    from jaxvrp.formats.exports.export import export
    from jaxvrp.formats.loading import load
    from jaxvrp.formats.results.stored import load_result
    from jaxvrp.front.choice import pick
    from jaxvrp.front.result import Plan, Result
    from jaxvrp.problem.instance import Instance
    from jaxvrp.problem.vehicle import Break, Vehicle
    from jaxvrp.report.files import write_report
    from jaxvrp.runs.checking import check
    from jaxvrp.runs.solver import solve
    from jaxvrp.runs.steering import Steer
    from jaxvrp.runs.vroom import solve_vroom
    from jaxvrp.search.paper.settings import PaperSettings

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
    "Steer",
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
    "Break": "problem.vehicle",
    "ClusterError": "errors",
    "InputError": "errors",
    "Instance": "problem.instance",
    "JaxvrpWarning": "errors",
    "NoPlanError": "errors",
    "PaperSettings": "search.paper.settings",
    "Plan": "front.result",
    "PlanSchedule": "device.own",
    "Result": "front.result",
    "Steer": "runs.steering",
    "Vehicle": "problem.vehicle",
    "check": "runs.checking",
    "decode": "device.evaluator.encoding",
    "encode": "device.evaluator.encoding",
    "evaluate": "device.evaluator.evaluation",
    "export": "formats.exports.export",
    "load": "formats.loading",
    "load_result": "formats.results.stored",
    "pick": "front.choice",
    "solve": "runs.solver",
    "solve_vroom": "runs.vroom",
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
