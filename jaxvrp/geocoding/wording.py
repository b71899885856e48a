"""Whether an address, as someone typed it, names a house number, a street or a town."""

import re
import unicodedata
from collections.abc import Collection
from difflib import SequenceMatcher

_KINDS_OF_STREET = {
    "street": "st",
    "road": "rd",
    "avenu": "ave av avenida avda",
    "lane": "ln",
    "drive": "dr",
    "court": "ct",
    "place": "pl platz plaza piazza",
    "square": "sq",
    "close": "cl",
    "crescent": "cres",
    "terrace": "ter",
    "highway": "hwy",
    "boulevard": "blvd bd",
    "strasse": "str straat",
    "weg": "way",
    "gasse": "",
    "allee": "",
    "calle": "",
    "via": "",
    "ru": "rua",
    "ulica": "ul",
}
"""With their other spellings, as `words_in` leaves them."""
_KIND = {
    word: kind for kind, others in _KINDS_OF_STREET.items() for word in (kind, *others.split())
}
_COMPOUND = re.compile(r"(?<=\w{3})(?=(?:strasse|straat|str|weg|gasse|platz|allee)\b)")
_MINOR = re.compile(
    r"[^\W\d]|north|south|east|west|[ns][ew]|saint|sankt|the|of|a[mn]|i[mn]|zu[mr]|de[lmnrs]?"
    "|d[aiou]s?|l[ae]s?|van"
)
_LETTERS = str.maketrans({"ł": "l", "ø": "o", "æ": "a", "ı": "i"})
_MISSPELT = 0.8
"""How alike two spellings of a name are: one letter in five may differ."""


def words_in(text: str) -> list[str]:
    """Without case or accents, so that Mühlenstr. and Muehlen Strasse have the same words."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    plain = "".join(each for each in letters if not unicodedata.combining(each))
    plain = re.sub("(?<=[aou])e|['’]", "", plain.translate(_LETTERS))
    return [_KIND.get(word, word) for word in re.findall(r"[^\W_]+", _COMPOUND.sub(" ", plain))]


def has_number(address: str, number: str) -> bool:
    """3a is 3 A, and not 3. One of a house's several numbers will do."""
    typed = set(_numbers_in(address))
    return any(each in typed for each in _numbers_in(number))


def has_name(words: Collection[str], name: str) -> bool:
    """People leave out first names and titles, so half of its telling words will do."""
    own = words_in(name)
    kinds, typed_kinds = ({word for word in each if word in _KIND} for each in (own, words))
    if kinds and typed_kinds and not kinds & typed_kinds:
        return False
    telling = [word for word in own if word not in _KIND and not _MINOR.fullmatch(word)] or own
    return bool(telling) and 2 * sum(has_word(words, word) for word in telling) >= len(telling)


def has_word(words: Collection[str], word: str) -> bool:
    return word in words or any(_is_misspelt(word, other) for other in words)


def _numbers_in(text: str) -> list[str]:
    # A capital on its own may be a point of the compass, as in 30 W 26th Street.
    found = re.findall(
        r"(?<![0-9])([0-9]+)(?: ?([a-z])(?=$|[,;/-]| [0-9]{4})|([a-z]*))", text.lower()
    )
    return [digits.lstrip("0") + apart + joined for digits, apart, joined in found]


def _is_misspelt(word: str, other: str) -> bool:
    """A longer word is another: Berliner Straße is not Berlin."""
    short, long = sorted((word, other), key=len)
    if not (word + other).isalpha() or (long.startswith(short) and len(long) > len(short) + 1):
        return False
    if 2 * sum(letter in long for letter in short) < _MISSPELT * len(word + other):
        return False  # As most pairs are, which spares the slow comparison.
    return SequenceMatcher(None, word, other).ratio() >= _MISSPELT
