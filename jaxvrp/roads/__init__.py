"""Distances, times and the shapes of legs, from an OSRM server or an OpenStreetMap extract."""
