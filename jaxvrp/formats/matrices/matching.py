"""Try a matrix under each reading, and take the one that the files bear out, or else ask."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.formats.draft import Draft, held_notes, note, some_of
from jaxvrp.formats.matrices.entries import words_of
from jaxvrp.formats.matrices.fit import fits_better
from jaxvrp.formats.matrices.grids import note_extras
from jaxvrp.formats.matrices.locations import ElsewhereError
from jaxvrp.formats.matrices.readings import Reading, readings_of, stops_of
from jaxvrp.formats.matrices.roads import Found, MismatchError, Reader, Roads, Stops, label_key
from jaxvrp.formats.options import MatrixBy

_TELLS_NOTHING = re.compile("id|no|nr|num|number|code|ref|name|key|from|to|of|the|in")


class Match(NamedTuple):
    reading: Reading
    found: Found
    """In the order of the stops."""
    notes: list[str]
    spare: list[str] | None
    """The labels that are not needed; None unless it was matched by labels."""

    @property
    def roads(self) -> Roads:
        return next(iter(self.found.values()))

    @property
    def strangers(self) -> list[str]:
        """The labels that none of the user's tables has."""
        idle = self.reading.places.idle
        return [label for label in self.spare or () if label_key(label) not in idle]

    @property
    def doubt(self) -> int:
        """Labels that are all known beat some unknown or none, and those an order of our own."""
        if self.spare is None:
            return 2 if self.reading.presumed_order else 1
        return 1 if self.strangers else 0


def matched(
    reader: Reader, source: str, draft: Draft, by: MatrixBy | None, within: float = 0.0
) -> Found:
    """In the order of the draft's stops. `within` is the entry between two stops at one site."""
    readings = readings_of(draft, by)
    try:
        matches = matches_of(reader, readings, within)
    except MismatchError as error:
        raise InputError(f"{error}{_other_ways(readings, draft)}") from None
    match = _chosen(matches, source, stops_of(draft))
    with held_notes() as notes:
        _say_guesses(match, source, readings, by)
    for message in dict.fromkeys(match.notes + notes):
        note(message)
    if match.reading.by == "sites":  # The column has served.
        draft.ignored = [each for each in draft.ignored if each.title not in match.reading.headings]
    return match.found


def matches_of(reader: Reader, readings: Sequence[Reading], within: float = 0.0) -> list[Match]:
    """If no reading fits, the error is that of the likeliest."""
    matches: list[Match] = []
    errors: list[InputError] = []
    for reading in readings:
        if any(_rules_out(match, reading) for match in matches):
            continue
        try:
            matches.append(match := _match(reader, reading, within))
        except ElsewhereError:
            raise
        except InputError as error:
            errors.append(error)
        else:
            if match.roads.points is not None:
                return [match]
    if not matches:
        raise max(errors, key=lambda e: e.share if isinstance(e, MismatchError) else np.inf)
    return matches


def _rules_out(match: Match, reading: Reading) -> bool:
    """Reading a large file again takes long, and often can find nothing new."""
    if labels := match.roads.labels:
        return not reading.places.places_of(labels)
    known = match.reading
    return known.places.size == reading.places.size and np.array_equal(known.rows, reading.rows)


def _match(reader: Reader, reading: Reading, within: float) -> Match:
    with held_notes() as notes:
        found = reader(reading.places)
    roads, rows = next(iter(found.values())), reading.rows
    needed = set(reading.places.named_in(roads.labels) or ())
    spare = [label for k, label in enumerate(roads.labels) if k not in needed] if needed else None
    if reading.apart and not needed and reading.places.size < len(rows):
        raise MismatchError(
            f"{roads.source} has a row for each of the {reading.title}, but stops"
            f" {' and '.join(reading.apart)} are not at one place; give it labels",
            share=1.0,
        )
    if not np.array_equal(rows, np.arange(reading.places.size)):
        together = rows[:, None] == rows
        for kind, each in found.items():
            values = np.where(together, within, each.values[np.ix_(rows, rows)])
            points = None if each.points is None else each.points[rows]
            found[kind] = replace(each, values=values, points=points)
    return Match(reading, found, notes, spare)


def _chosen(matches: list[Match], source: str, stops: Stops) -> Match:
    """The heading over the labels may tell readings apart, or else the map."""
    least = min(match.doubt for match in matches)
    matches = [match for match in matches if match.doubt == least]
    matches = [match for match in matches if _is_headed(match)] or matches
    matches = [match for match in matches if _fits_map(match, matches, stops)] or matches
    if not (rival := _rival(matches)):
        return matches[0]
    first, second = matches[0].reading, rival.reading
    remedy = "give --matrix-by sites or --matrix-by orders"
    if first.by == second.by:
        remedy = "write the right heading in its corner, or leave out the other column"
    raise InputError(
        f"{source}: its {'labels' if rival.roads.labels else 'rows'} could be {first.title} or"
        f" {second.title}, which gives different roads; {remedy}"
    )


def _rival(matches: Sequence[Match]) -> Match | None:
    """One that gives other roads than the first."""
    first, others = matches[0].found, ~np.eye(len(matches[0].reading.rows), dtype=bool)
    for match in matches[1:]:
        pairs = ((first[kind].values, roads.values) for kind, roads in match.found.items())
        if not all(np.array_equal(a[others], b[others], equal_nan=True) for a, b in pairs):
            return match
    return None


def _is_headed(match: Match) -> bool:
    def words(text: str) -> set[str]:
        return {w.removesuffix("s") for w in words_of(text) if not _TELLS_NOTHING.fullmatch(w)}

    reading = match.reading
    return bool(words(match.roads.heading) & words(" ".join([reading.by, *reading.headings])))


def _fits_map(match: Match, matches: Sequence[Match], stops: Stops) -> bool:
    rivals = [other for other in matches if _rival([match, other])]
    ours = match.roads.values
    return "classes" not in match.found and all(
        fits_better(ours, rival.roads.values, stops) for rival in rivals
    )


def _say_guesses(
    match: Match, source: str, readings: Sequence[Reading], by: MatrixBy | None
) -> None:
    reading, roads = match.reading, match.roads
    if match.strangers and not roads.listed and reading.by != "sites":
        note_extras(source)
    if reading.apart:
        note(
            f"{source} is by {reading.title}, so stops {' and '.join(reading.apart)} are 0 apart,"
            " though they are at different places"
        )
    if by or match.spare is not None or roads.points is not None:
        return
    confirm = f"Confirm that with --matrix-by {reading.by}, or label it with their ids"
    if reading.presumed_order:
        note(f"{source} is read as by {reading.title}, in {reading.presumed_order}. {confirm}")
    elif roads.labels and reading.by == "orders":
        for other in readings:
            known = other.places.idle.union(map(label_key, other.places.ids))
            if other.by == "sites" and known.issuperset(map(label_key, roads.labels)):
                note(
                    f"{source}: its labels are read as counting the orders, not as sites. {confirm}"
                )


def _other_ways(readings: Sequence[Reading], draft: Draft) -> str:
    """What else the user may have meant, when nothing fits."""
    advice = ""
    sites = [each for each in readings if each.by == "sites" and each.places.size != len(each.rows)]
    if whole := {each.title: each.places.size for each in sites}:
        sizes = [f"{size} {title}" for title, size in whole.items()]
        advice += f". A matrix may also be by the {' or '.join(sizes[:2])}"
    if depots := some_of(list(map(str, draft.matrix_depots))):
        advice += (
            f". {draft.source} has no stop {depots}, so that is sought in the matrix as a depot"
        )
    return advice
