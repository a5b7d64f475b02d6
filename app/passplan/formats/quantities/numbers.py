"""Numbers with decimal points or commas, and with marks between their thousands."""

import re
import unicodedata
from fractions import Fraction

PLAIN = re.compile(r"-?\d{1,15}(\.\d{1,20})?", re.ASCII)
# The longest stretch that may be a number. What is left on either side of it is a unit.
NUMERAL = r"[-+]?(?:\d[\d.,]*(?:[ '\u2019]\d{3}(?!\d)[\d.,]*)*|[.,]\d+)(?:[eE][-+]?\d+)?"
LARGEST = 10**15
_MOST_CHARS = 200

_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d{1,3})?", re.ASCII)
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))")
_COMMA_OR_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_POINT_OR_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_GROUPED = re.compile(
    r"[-+]?\d{1,3}(?P<mark>[.,])\d{3}(?:(?P=mark)\d{3})*(?P<decimals>(?!(?P=mark))[.,]\d+)?"
)


def normalised(typed: object) -> str:
    """With plain digits, signs and spaces. Letter case is kept, as it tells bytes from bits."""
    text = str(typed).strip()
    if len(text) > _MOST_CHARS:
        raise ValueError("is too long for a number")
    if text.isascii():
        return text
    marks = {"\u2212": "-", "\u00ba": "°", "\u02da": "°", "\u2032": "'", "\u2033": '"', "\u201d": '"'}
    return unicodedata.normalize("NFKC", text.translate(str.maketrans(marks)))


def exact(numeral: str) -> Fraction:
    spelled = _SPACED_THOUSANDS.sub("", numeral)
    grouped = _GROUPED.fullmatch(spelled)
    if grouped and (grouped["decimals"] or spelled.count(grouped["mark"]) > 1):
        spelled = spelled.replace(grouped["mark"], "")
    elif _COMMA_OR_THOUSANDS.fullmatch(spelled) and spelled == numeral:
        raise ValueError(
            "is ambiguous: the comma may mark decimals or thousands; use a point, or leave it out"
        )
    if not _NUMBER.fullmatch(spelled):
        raise ValueError("must be a number")
    return Fraction(spelled.replace(",", "."))


def may_be_thousands(numeral: str) -> bool:
    """As 2.000 is, to much of Europe."""
    return bool(_POINT_OR_THOUSANDS.fullmatch(numeral))


def plainest(value: Fraction | float) -> float:
    if not -LARGEST <= value <= LARGEST:
        raise ValueError("is too large")
    return int(value) if value == int(value) else float(value)


def number(typed: object) -> float:
    """One with no unit."""
    spelled = str(typed)
    return plainest(float(spelled) if PLAIN.fullmatch(spelled) else exact(normalised(spelled)))
