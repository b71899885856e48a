"""Distances, times and the shapes of legs, from a routing server or an OpenStreetMap extract."""
