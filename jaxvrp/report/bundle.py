"""The views' templates, styles and scripts, in the form in which a page holds them."""

import re
from functools import cache
from pathlib import Path

import jinja2

from jaxvrp.formats.exports.drivers.lists import TEMPLATES
from jaxvrp.report import look

ASSETS = Path(__file__).parent / "assets"
_STYLES = "leaflet/leaflet.css colours.css report.css lists.css remarks.css week.css"
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./(.+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)


@cache
def templates() -> jinja2.Environment:
    loader = jinja2.FileSystemLoader([ASSETS, TEMPLATES])
    return jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)


@cache
def styles() -> str:
    phases = look.PHASE_COLOURS | look.FURTHER_PHASE_COLOURS | {"window": look.WINDOW_COLOUR}
    sheets = map(templates().get_template, _STYLES.split())
    return "\n".join(
        sheet.render(phase_colours=phases, route_colours=look.ROUTE_COLOURS) for sheet in sheets
    )


@cache
def script() -> str:
    """`main.js` behind all that it imports, as one module, since a file can load no others.

    So no two modules may define the same name, and none may rename what it imports.
    """
    seen, parts = set[str](), list[str]()

    def add(name: str) -> None:
        if name not in seen:
            seen.add(name)
            text = (ASSETS / name).read_text("utf-8")
            for imported in _IMPORT.findall(text):
                add(imported)
            parts.append(_EXPORT.sub("", _IMPORT.sub("", text)))

    add("main.js")
    return "\n".join(parts)


@cache
def leaflet() -> str:
    """With its licence, which must go wherever it does."""
    licence, code = ((ASSETS / "leaflet" / n).read_text("utf-8") for n in ("LICENSE", "leaflet.js"))
    return f"/*\n{licence}*/\n{code}"
