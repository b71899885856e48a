"""Ruin-and-recreate climbs, each aimed at its own part of the front."""
