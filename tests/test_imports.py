"""No modules import each other in a circle, not even for types or inside a function."""

import graphlib

import grimp

RELEASED = {"importer": "jaxvrp.problem.instance", "imported": "jaxvrp.device.evaluator.problem"}
"""`Instance.to_device`."""


def a_circle(graph):
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    try:
        graphlib.TopologicalSorter(imports).prepare()
    except graphlib.CycleError as error:
        return " -> ".join(reversed(error.args[1]))
    return None


def test_the_only_circle_is_that_of_to_device():
    graph = grimp.build_graph("jaxvrp", exclude_type_checking_imports=False, cache_dir=None)
    assert a_circle(graph)
    graph.remove_import(**RELEASED)
    assert not (circle := a_circle(graph)), circle
