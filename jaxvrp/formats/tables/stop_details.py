"""Addresses, phone numbers and notes, from the columns that planning does not use.

Other columns may hold prices or margins, so they reach a driver only if the user maps them.
"""

import re

from jaxvrp.formats.cells.cell import Broken, ZeroFilled
from jaxvrp.formats.cells.numbers import is_blank
from jaxvrp.formats.draft import Draft
from jaxvrp.formats.tables.headings import key_of
from jaxvrp.formats.tables.stop_headings import ADDRESS, PLACE
from jaxvrp.formats.tables.table import Column, Table
from jaxvrp.problem.provenance import Details

_WHOSE = (
    f"({PLACE}|delivery|deliver|shipping|order|drivers?|special|contact|full|liefer|fahrer"
    "|aflever){0,3}"
)
_AFTER = (
    "(line|no|nr|number|nummer|(for|to)(the)?drivers?|de?i?(livraison|entrega|consegna))?[0-9]?"
)
POSTAL = {
    "street": f"{ADDRESS}|addr|street(name|address)?|str(asse)?|rue|calle|via|straat|ulica|rua"
    "|logradouro",
    "number": "house|haus(nummer|nr)|huisnummer",
    "inside": "building|suite|apartment|apt",
    "district": "suburb|bairro",
    "postcode": "post(al)?code|zip(code)?|plz|postleitzahl|codepostal|codigopostal|cap"
    "|kodpocztowy|cep",
    "town": "city|town|village|ort|stadt|ville|ciudad|localidad|citta|comune|(woon)?plaats"
    "|miasto|miejscowosc|cidade|municipio|localidade",
}
"""The parts of an address."""
_PHONE = (
    "(tele|cell|mobile)?phone|tel|mobile?|cell|telefoo?n[eo]?(nummer)?|handy|portable|movil"
    "|cellulare"
    "|celular|telemovel"
)
_NOTES = (
    "notes?|comments?|remarks?|instructions?|directions|memo|info|notiz(en)?|hinweise?"
    "|(be|an)merkung(en)?|kommentare?|remarques?|commentaires?|consignes?|notas?|observaciones"
    "|comentarios?|instrucciones|istruzioni|opmerking(en)?|notities?|uwagi|obs|observac(ao|oes)"
    "|instrucoes"
)
_LABELLED = (
    "contact(name|person)?|ansprechpartner|kontakt|contac?to|contactpersoon|referente"
    "|(access|gate|door|entry)(code|notes?|instructions?)|access|digicode|floor|etage|dock|parking"
)
"""Notes that make no sense without their heading."""


def headed_by(words: str) -> re.Pattern[str]:
    """For a heading's key, which may also say whose detail it is, and which line."""
    return re.compile(f"{_WHOSE}({words}){_AFTER}")


_HEADINGS = {
    field: headed_by(words)
    for field, words in (
        ("address", "|".join(POSTAL.values())),
        ("phone", _PHONE),
        ("notes", f"{_NOTES}|{_LABELLED}"),
    )
}
_PLAIN_NOTES = headed_by(_NOTES)
_SEPARATORS = {"address": ", ", "phone": ", ", "notes": "; "}


def detail_in(column: Column) -> str | None:
    """The field of `Details` that it fills."""
    if column.claim and column.claim.field in Details._fields:
        return column.claim.field
    if column.chosen:
        return None
    key = key_of(column.heading)
    return next((field for field, known in _HEADINGS.items() if known.fullmatch(key)), None)


def read_details(draft: Draft, table: Table) -> dict[Column, str]:
    """Returns the columns that were kept, with the field of each."""
    kept = {column: field for column in table.unused if (field := detail_in(column))}
    for field, separator in _SEPARATORS.items():
        columns = [column for column in kept if kept[column] == field]
        labels = [_label(column, field) for column in columns]
        # An order's own street or town takes the place of its site's.
        parts = [key_of(c.heading) if field == "address" else c for c in columns]
        for row, stop in enumerate(draft.ids if columns else ()):
            texts: dict[object, str] = {}
            for part, label, column in zip(parts, labels, columns, strict=True):
                if text := detail_text(column.cells[row].text):
                    texts.setdefault(part, label + text)
            if joined := separator.join(dict.fromkeys(texts.values())):
                draft.details.setdefault(str(stop), {})[field] = joined
    return kept


def _label(column: Column, field: str) -> str:
    plain = field != "notes" or _PLAIN_NOTES.fullmatch(key_of(column.heading))
    return "" if plain else f"{column.title}: "


def detail_text(text: str) -> str:
    if isinstance(text, Broken) or is_blank(text):
        return ""
    return text.zfill(text.digits) if isinstance(text, ZeroFilled) else str(text)
