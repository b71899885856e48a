"""Weekdays as people write them, in several languages."""

import re
import unicodedata

_WEEKDAYS = (
    "monday mon mo montag lundi lun lunes lunedi maandag segunda seg poniedzialek",
    "tuesday tue tues tu dienstag di mardi martes martedi dinsdag terca ter wtorek",
    "wednesday wed we mittwoch mi mercredi mer miercoles mie mercoledi woensdag quarta qua sroda",
    "thursday thu thur thurs th donnerstag do jeudi jeu jueves jue giovedi donderdag quinta qui"
    " czwartek",
    "friday fri fr freitag vendredi ven viernes vie venerdi vrijdag sexta sex piatek",
    "saturday sat sa samstag samedi sam sabado sab sabato zaterdag sobota",
    "sunday sun su sonntag so dimanche dim domingo dom domenica zondag niedziela",
)
_NUMBER_OF = {name: day for day, names in enumerate(_WEEKDAYS) for name in names.split()}
_SPANS = dict.fromkeys(("daily", "every day", "taglich", "diario", "todos os dias"), 7)
_SPANS |= dict.fromkeys(("weekdays", "werktags", "dias uteis", "l-v"), 5)
_LETTERS = re.compile("(?=.)(M)?(Tu?(?!h))?(W)?(Th|R)?(F)?(Sa)?(Su)?")
WEEK = len(_WEEKDAYS)


def weekdays_in(text: str) -> set[int]:
    """Monday is 0. Of Tue, `Tue; Thu` or Mon-Wed; none of any other text."""
    plain = unicodedata.normalize("NFKD", text[:100].lower().replace("ł", "l"))
    plain = re.sub(r"[- ]feira|[^ -~–]|\.| [0-9].*", "", plain)
    if plain in _SPANS:
        return set(range(_SPANS[plain]))
    if letters := _LETTERS.fullmatch(text):
        return {day for day, letter in enumerate(letters.groups()) if letter}
    plain = re.sub(" (to|a|bis|au|al|t/m) ", "-", plain)
    days: set[int] = set()
    for part in re.split(r" ?[;,/+&|] ?| (?:and|und|et|en|e|y) | ", re.sub(" ?[-–] ?", "-", plain)):
        ends = [_NUMBER_OF.get(end) for end in part.split("-")]
        if ends[0] is None or ends[-1] is None or len(ends) > 2:
            return set()
        days |= {(ends[0] + step) % WEEK for step in range((ends[-1] - ends[0]) % WEEK + 1)}
    return days
