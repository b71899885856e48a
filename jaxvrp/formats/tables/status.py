"""Whether a column such as Status says that a row is not to be planned."""

import re

from jaxvrp.formats.cells.numbers import NO, YES
from jaxvrp.formats.tables.headings import words_of

STATUS = (
    "status|condition|availability|zustand|verfue?gbarkeit|statut|etat|estado|stato|situacao"
    "|situacion|disponibilidade?|toestand"
)
ON = (
    "active|available|in ?service|operational|ok|ready|enabled|running|working|good|free|idle|open"
    "|in ?use|confirmed|new|pending|planned|scheduled|aktiv|verfue?gbar|einsatzbereit"
    "|acti[fv][eoa]?"
    "|disponib(le|ile)|disponivel|at+iv[oa]|actief|beschikbaar|aktywny|dostepny"
)
OFF = (
    "(in|de)activ\\w*|unavailable|not ?(available|active|in ?(use|service)|working)|broken ?(down)?"
    "|out ?of ?(service|order|use|action)|break ?down|repairs?|maintenance|workshop|servicing|vor"
    "|off ?(the)? ?road|sold|retired|scrapped|written ?off|disabled|grounded|sick|holiday|on ?leave"
    "|absent|cancel+(ed)?|deleted|void|on ?hold|suspended|hold|on ?stop|blocked|gesperrt"
    "|bloque(ad[oa])?|storno|urlaub|ferias|folga|defekt|werkstatt|reparatur|wartung|krank"
    "|storniert|inaktiv|panne|hors ?service|annulee?|averiad[oa]|taller|mantenimiento|cancelad[oa]"
    "|guasto|annullato|manutenc(ao|ione)|manutenzione|avariad[oa]|quebrad[oa]|oficina|inativ[oa]"
    "|indisponi\\w+|defect|kapot|geannuleerd"
)
SURELY_OFF = (
    "cancel+ed|cancelad[oa]|storniert|annulee?|annullato|inactive|deleted|void|on (hold|stop)"
    "|broken down|out of service|off (the )?road|unavailable|not available"
)
"""These tell so under any heading, where Workshop may be a kind of customer."""


def is_off(heading: str, text: str) -> bool | None:
    """None where that cannot be told. Yes and no answer the heading."""
    said, asked = " ".join(words_of(text)), " ".join(words_of(heading))
    if text.lower() in (*YES, *NO, "0"):
        return (text.lower() in YES) == bool(re.search(rf"\b({OFF})\b", asked))
    if re.fullmatch(ON, said):
        return False
    if re.match(rf"({SURELY_OFF})\b", said):
        return True
    denied = re.search(r"\b(no|after|back|from|due|next|done|completed?|until|pas|sem|sin)\b", said)
    return True if said == "off" or (re.search(rf"\b({OFF})\b", said) and not denied) else None
