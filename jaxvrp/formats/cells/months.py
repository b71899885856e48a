"""Months by their names in the main European languages."""

import re
import unicodedata

_MONTHS = {
    "Jan": "januar janner janvier enero janeiro gennaio januari",
    "Feb": "februar fevrier febrero fevereiro febbraio februari",
    "Mar": "marz maerz mrz mars marzo marco maart mrt",
    "Apr": "april avril abril aprile",
    "May": "mai mayo maio maggio mei",
    "Jun": "juni juin junio junho giugno",
    "Jul": "juli juillet julio julho luglio",
    "Aug": "august aout agosto augustus",
    "Sep": "september septembre septiembre setembro settembre",
    "Oct": "oktober octobre octubre outubro ottobre",
    "Nov": "november novembre noviembre novembro",
    "Dec": "dezember decembre diciembre dezembro dicembre",
}


def with_english_months(text: str) -> str:
    """Both "2. März 2026" and "2 de marzo de 2026" become the 2nd of Mar 2026."""
    return re.sub(r"[^\W\d]{3,}", lambda word: _month(word[0]), text.replace(" de ", " "))


def _month(word: str) -> str:
    plain = unicodedata.normalize("NFKD", word.lower()).encode("ascii", "ignore").decode()
    found = [month for month, names in _MONTHS.items() if f" {plain}" in f" {names}"]
    return found[0] if len(found) == 1 else word
