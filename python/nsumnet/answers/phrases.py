"""What a questionnaire's wording says of a count: "2-5", "11+", "more than 10", "none", or no answer at all.

Only whole phrases are read. A number among unknown words is left unread, since one of them may mean "or more".
"""

import math
import re
import unicodedata
from collections.abc import Callable
from typing import Any, NamedTuple

from nsumnet.tables.names import fold

__all__ = ["Band", "band_in", "means_no_answer", "without_code"]


class Band(NamedTuple):
    """The least and the most people that an answer can mean. "Under 5" starts at minus infinity, until placed."""

    lower: float
    upper: float

    def holds(self, count: float) -> bool:
        return self.lower <= count <= self.upper

    def could_be_stored_as(self, count: float) -> bool:
        """Whether a value may be a count and not a code. "More than 30" is stored as 30 or as 31."""
        return self.lower - math.isinf(self.upper) <= count <= self.upper

    def __str__(self) -> str:
        if self.lower == self.upper:
            return f"{self.lower:.12g}"
        return f"{self.lower:.12g} " + ("or more" if math.isinf(self.upper) else f"to {self.upper:.12g}")


# From 0 to 20 and then 30, 40 and 50, without accents.
_NUMBER_WORDS = (
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen "
    "eighteen nineteen twenty thirty forty fifty",
    "zero un/une deux trois quatre cinq six sept huit neuf dix onze douze treize quatorze quinze seize dix-sept "
    "dix-huit dix-neuf vingt trente quarante cinquante",
    "cero uno/una dos tres cuatro cinco seis siete ocho nueve diez once doce trece catorce quince dieciseis "
    "diecisiete dieciocho diecinueve veinte treinta cuarenta cincuenta",
    "zero um/uma dois/duas tres quatro cinco seis sete oito nove dez onze doze treze catorze quinze dezesseis "
    "dezessete dezoito dezenove vinte trinta quarenta cinquenta",
    "null eins/eine/einen/einer/ein zwei drei vier funf/fuenf sechs sieben acht neun zehn elf zwolf dreizehn vierzehn "
    "funfzehn sechzehn siebzehn achtzehn neunzehn zwanzig dreissig vierzig funfzig",
)
_NUMBERS = {
    word: str(number)
    for language in _NUMBER_WORDS
    for number, words in zip([*range(21), 30, 40, 50], language.split(), strict=True)
    for word in words.split("/")
}
_PUNCTUATION = str.maketrans(
    {**dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2015\u2212~", "-"), "\u2019": "'", "\u2264": "<=", "\u2265": ">="}
)
_FILLER = re.compile(
    r"\b(people|persons?|individuals?|acquaintances?|contacts?|friends?|men|man|women|woman|personnes?|personas?|"
    r"pessoas?|personen|only|just|exactly|about|around|approximately|or so)\b|^(i know|knows?) "
)
_NOBODY = re.compile(
    r"no|none|nil|nobody|no[ -]?one|(i )?(don't|do not) know any(one|body)?|aucune?|personne|ningun[oa]|nadie|"
    r"nenhuma?|ninguem|keine[nr]?|niemand(en)?"
)
_UNANSWERED = (
    r"refus\w*( to (answer|say))?|ref|declined?( to (answer|say))?|(i )?(don'?t|do not|doesn'?t|does not) "
    r"(know|remember|recall)|dk|na|nr|not sure|unsure|unknown|(can'?t|cannot) (choose|say|remember|recall)|"
    r"no (answer|response|reply)|non-?response|not (answered|asked|applicable|ascertained|stated|available)|"
    r"(i )?(prefer|would rather|rather) not( to)? (say|answer)|missing( (data|value))?|skip(ped)?( on web)?|"
    r"inapplicable|iap|n/a|ne sai[st] pas|nsp|sans reponse|no sabe|no (responde|contesta)|ns|nc|nao sabe|"
    r"nao respondeu|weiss nicht|keine angabe|verweigert"
)
_NO_ANSWER = re.compile(rf"({_UNANSWERED})( ?(/|,|;| or ) ?({_UNANSWERED}))*( \(vol\w*\.?\))?\.?")

_N = r"(\d{1,12})"
_MORE = r"more|over|above|greater|higher|up|plus|mas|mais|mehr"
_FORMS: dict[str, Callable[..., tuple[float, float]]] = {
    r"(\d{1,12}(?:\.\d+)?)": lambda n: (n, n),
    rf"(?:from |between |de |entre |von )?{_N} ?(?:-+|to|through|thru|a|bis) ?{_N}": lambda a, b: (a, b),
    rf"(?:between|entre|zwischen) {_N} (?:and|et|y|e|und) {_N}": lambda a, b: (a, b),
    rf"{_N} (?:or|ou|o|oder) {_N}": lambda a, b: (a, b),
    rf"{_N} ?(?:\+|plus|(?:or|and|&|ou|et|o|y|oder|und) (?:{_MORE}))": lambda n: (n, math.inf),
    rf"(?:at least|>=|au moins|(?:al|pelo|por lo) menos|mindestens) ?{_N}": lambda n: (n, math.inf),
    rf"(?:(?:more|greater) than|over|above|>|(?:plus|mas|mais) de|mehr als|uber|\+(?: ?de)?) ?{_N}": (
        lambda n: (n + 1, math.inf)
    ),
    rf"(?:(?:less|fewer) than|under|below|<|(?:moins|menos) de|weniger als) ?{_N}": lambda n: (-math.inf, n - 1),
    rf"(?:up to|at most|no more than|<=|jusqu'a|hasta|ate|bis zu) ?{_N}": lambda n: (-math.inf, n),
    rf"{_N} (?:or|and|ou|o|oder) (?:less|fewer|under|below|moins|menos|weniger)": lambda n: (-math.inf, n),
}
# As R's cut and pandas.cut write their levels.
_INTERVAL = re.compile(r"([\[(]) ?(-?(?:[\d.]+(?:e\+\d+)?|inf)) ?, ?([\d.]+(?:e\+\d+)?|inf) ?([\])])")
# A list's own numbering: "2. ", "2) ", "(2) ", "[2] ", "2: ", "2 = " or "b) ".
_NUMBERING = re.compile(r"(?:[\[(](?:-?\d+|[a-z])[\])]|(?:-?\d+|[a-z]) ?(?:[)=]|[.:](?!\d))) ?(?=\S)")


def _tidy(text: Any) -> str:
    unaccented = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", fold(text)))
    return unaccented.translate(_PUNCTUATION).removeprefix("'")


def _interval(opening: str, first: str, last: str, closing: str) -> Band | None:
    try:
        lower, upper = max(float(first), -1), float(last)
    except ValueError:
        return None
    lower = math.ceil(lower) if opening == "[" else math.floor(lower) + 1
    if math.isfinite(upper):
        upper = math.floor(upper) if closing == "]" else math.ceil(upper) - 1
    return Band(max(lower, 0), upper)


def _phrase(text: str) -> Band | None:
    if (ends := _INTERVAL.fullmatch(text)) and ends[2] != "inf":
        return _interval(*ends.groups())
    bare = " ".join(_FILLER.sub(" ", text).split()).rstrip(".")
    if _NOBODY.fullmatch(text) or _NOBODY.fullmatch(bare):
        return Band(0, 0)
    if bare == "yes":
        return Band(1, math.inf)
    # "Twenty-five" is one number, and not a band.
    if re.search(r"(ty|vingt|nte)[ -](one|two|three|four|five|six|seven|eight|nine|deux|trois|cinq)\b", bare):
        return None
    bare = re.sub(r"(dix-(?=sept|huit|neuf))?[a-z]+", lambda word: _NUMBERS.get(word[0], word[0]), bare)
    bare = re.sub(r"(?<=\d),(?=\d{3}\b)", "", bare)
    for form, limits in _FORMS.items():
        if found := re.fullmatch(form, bare):
            return Band(*limits(*map(float, found.groups())))
    return None


def without_code(label: Any, stored: float | None = None) -> str:
    """A label less the code that it repeats, as in "2. 3-5". Where the stored value is known, "2 - 3-5" too."""
    text = _tidy(label)
    if numbering := _NUMBERING.match(text):
        return text[numbering.end() :]
    whole = _phrase(text)
    if stored is None or (whole and whole.lower <= whole.upper):
        return text
    repeated = re.match(rf"0*{re.escape(f'{stored:.12g}')}(?: ?- ?|[ .:_])(?=\S)", text)
    if not repeated:
        return text
    rest = text[repeated.end() :]
    return rest if _phrase(rest.strip("()")) or _NO_ANSWER.fullmatch(rest) else text


def band_in(label: Any, stored: float | None = None) -> Band | None:
    """The band that a label or a cell names, if it can be read. One that is upside down is returned as it is."""
    text = without_code(label, stored)
    if band := _phrase(text):
        return band
    # "A few (2-5)" and "None (0)" say it twice.
    parts = re.fullmatch(r"([^()]*?) ?\(([^()]+)\)", text)
    if not parts:
        return None
    outside, inside = _phrase(parts[1]), _phrase(parts[2])
    # A lone number in brackets may be the code, as in "Refused (9)".
    return outside or (inside if inside and (inside.lower < inside.upper or not parts[1]) else None)


def means_no_answer(label: Any, stored: float | None = None) -> bool:
    """Whether a label is one such as "Refused" or "Don't know"."""
    return bool(_NO_ANSWER.fullmatch(re.sub(r" \(-?\d+\)$", "", without_code(label, stored))))
