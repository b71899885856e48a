"""A small pair of tables: two depots, three stops, and vehicles."""

from table_support import heard, quietly, refusal

STOPS = """\
id,name,type,lat,lon,Weight (kg),Volume (m3),From,Until
A,Ash Cafe,,48.26,11.58,400,2,8:00,12:00
N,North,depot,48.25,11.5,,,5:00,20:00
B,Birch Deli,,48.12,11.62,300,1.5,9:00,15:00
S,South,depot,48.1,11.5,,,6:00,19:00
C,Cedar Inn,,48.15,11.38,500,,7:00,11:00
"""
ONE_DEPOT = "id,lat,lon,demand\nDepot,48.2,11.5,0\nA,48.26,11.58,4\nB,48.12,11.62,3\n"
FLEET = "vehicle,start,weight,volume\nVan,N,1200,8\nLorry,S,3000,20\n"


def with_column(text, heading, *cells):
    """The last cell is repeated."""
    lines = text.splitlines()
    tails = [heading, *cells, *cells[-1:] * len(lines)]
    return "".join(f'{line},"{tail}"\n' for line, tail in zip(lines, tails, strict=False))


def rows_of(text):
    return [line.split(",") for line in text.splitlines()]


class Pair:
    def __init__(self, write):
        self._write = write

    def quietly(self, fleet=FLEET, stops=STOPS, **options):
        return self._read(quietly, fleet, stops, options)

    def heard(self, fleet=FLEET, stops=STOPS, **options):
        return self._read(heard, fleet, stops, options)

    def refusal(self, fleet=FLEET, stops=STOPS, **options):
        return self._read(refusal, fleet, stops, options)

    def _read(self, read, fleet, stops, options):
        fleet = self._write(fleet, "fleet.csv") if isinstance(fleet, str | bytes) else fleet
        return read(self._write(stops, "stops.csv"), **{"capacity": None, "fleet": fleet} | options)
