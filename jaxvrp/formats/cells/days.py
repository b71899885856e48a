"""Days as people write them: dates, weekdays, and lists of weekdays."""

import re
import unicodedata

from jaxvrp.formats.cells.dates import is_date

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
_WEEK = len(_WEEKDAYS)


def weekdays_in(text: str) -> set[int]:
    """Monday is 0. Of Tue, `Tue; Thu` or Mon-Wed; none of any other text."""
    plain = unicodedata.normalize("NFKD", text[:100].lower().replace("ł", "l"))
    plain = re.sub(r"[- ]feira|[^ -~–]|\.", "", plain)
    days: set[int] = set()
    for part in re.split(r" ?(?:[;,/+&|]| and ) ?| (?![-–]|to )(?<![-–] )(?<!to )", plain):
        ends = [_NUMBER_OF.get(end) for end in re.split(" ?[-–] ?| to ", part)]
        if ends[0] is None or ends[-1] is None or len(ends) > 2:
            return set()
        days |= {(ends[0] + step) % _WEEK for step in range((ends[-1] - ends[0]) % _WEEK + 1)}
    return days


def is_day(text: str) -> bool:
    """Stricter than `is_date`, which serves where a date is expected."""
    shaped = r"([^\W\d]+\.?,? )?[0-9]{1,4}[-./ ]+\w{1,9}[-./, ]+[0-9]{1,4}(?![-./]?[0-9]).*"
    named = r"([^\W\d]+\.?,? )?[^\W\d]{3,9}\.? [0-9]{1,2},? [0-9]{4}.*"
    return is_date(text) and bool(re.fullmatch(f"{shaped}|{named}", text[:100]))


def without_time(text: str) -> str:
    return re.split("[ T][0-9]+:", text)[0]
