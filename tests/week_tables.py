"""Small tables of several days, and what an instance makes of them."""

from tests.table_support import heard, refusal

WEEK, FORTNIGHT = "Mon-Fri", "2026-03-02..2026-03-15"
VAN = "Vehicle,Speed,Shift\nVan,40,7:00-16:00\n"


def stops(extra, *cells, depot=""):
    """A depot, and a stop for each of the `cells` of the `extra` columns."""
    rows = [f"{chr(65 + k)},52.{k + 1},0.1,5,10,{text}" for k, text in enumerate(cells)]
    return "\n".join([f"id,lat,lon,demand,service,{extra}", f"Depot,52,0,,,{depot}", *rows, ""])


def wishes(instance):
    """Each customer's patterns."""
    calendar, rows = instance.week.calendar, instance.customer_row.values()
    return [
        " ".join(calendar.words(pattern, "+") for pattern in instance.week.listed[row])
        for row in rows
    ]


class Files:
    """Loads tables from their texts."""

    def __init__(self, folder):
        self.folder = folder

    def heard(self, text, **options):
        return heard(self.path("stops", text), **self._written(options))

    def load(self, text, **options):
        return self.heard(text, **options)[0]

    def refusal(self, text, **options):
        return refusal(self.path("stops", text), **self._written(options))

    def path(self, name, text):
        (path := self.folder / f"{name}.csv").write_text(text, encoding="utf-8")
        return path

    def _written(self, options):
        tables = {k: v for k, v in options.items() if isinstance(v, str) and "\n" in v}
        return options | {name: self.path(name, text) for name, text in tables.items()}
