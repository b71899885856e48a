"""Matplotlib plots. Each draws on `ax`, or else on a new figure, and returns the axes."""

from jaxvrp.report.plots import convergence, front, routes, surface
from jaxvrp.report.timelines import loads, timeline

__all__ = ["convergence", "front", "loads", "routes", "surface", "timeline"]
