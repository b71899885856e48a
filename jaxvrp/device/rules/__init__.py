"""The rules on the device. A run compiles only those that it uses."""

from jaxvrp.device.rule import BuildContext, Rule
from jaxvrp.device.rules.alternatives import Alternatives
from jaxvrp.device.rules.days import Days
from jaxvrp.device.rules.deliver_first import DeliverFirst
from jaxvrp.device.rules.driving import Driving
from jaxvrp.device.rules.goods import Goods, Origins
from jaxvrp.device.rules.haul import Haul
from jaxvrp.device.rules.loads import Loads
from jaxvrp.device.rules.locks import Aboard, Locks
from jaxvrp.device.rules.packing import Packing
from jaxvrp.device.rules.priorities import Priorities
from jaxvrp.device.rules.prizes import Prizes
from jaxvrp.device.rules.reloads import Reloads
from jaxvrp.device.rules.roads import Roads
from jaxvrp.device.rules.route_distance import RouteDistance
from jaxvrp.device.rules.route_time import RouteTime
from jaxvrp.device.rules.shipments import Shipments
from jaxvrp.device.rules.skills import Skills
from jaxvrp.device.rules.splits import Splits
from jaxvrp.device.rules.stops import Stops
from jaxvrp.device.rules.surcharges import Surcharges
from jaxvrp.device.rules.times.segment_form import SegmentForm
from jaxvrp.device.rules.times.walk_form import WalkForm

RULES: tuple[type[Rule], ...] = (
    *(DeliverFirst, Driving, Haul, Loads, Packing, Priorities, Prizes, Reloads, Roads),
    *(RouteDistance, RouteTime, SegmentForm, Shipments, Skills, Splits, Stops, Surcharges),
    *(WalkForm, Locks, Aboard, Alternatives, Goods, Origins, Days),
)


def rules_for(context: BuildContext) -> dict[str, Rule]:
    return {rule.name: rule for kind in RULES if (rule := kind.of(context))}
