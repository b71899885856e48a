"""Two of the rules give way when their objective is chosen."""

from collections.abc import Collection
from typing import NamedTuple

RELAXING = ("unserved", "lateness")


class Relaxations(NamedTuple):
    optional_visits: bool = False
    soft_windows: bool = False

    @classmethod
    def of(cls, objectives: Collection[str]) -> "Relaxations":
        return cls(optional_visits="unserved" in objectives, soft_windows="lateness" in objectives)


STRICT = Relaxations()
