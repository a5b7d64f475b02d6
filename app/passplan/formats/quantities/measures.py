"""The kinds of quantity. Each is read in any of its units, and given in the one that a plan uses."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from passplan.formats.quantities import numbers, units
from passplan.formats.quantities.numbers import NUMERAL

_QUANTITY = re.compile(rf"(?P<before>[^\d.,+-]*?) ?(?P<numeral>{NUMERAL}) ?(?P<after>\D*)")
_TERM = re.compile(rf"({NUMERAL}) ?([^\W\d]+\.?)(?:,? and |,? ?)", re.IGNORECASE)
_ISO_DURATION = re.compile(
    r"P(?:([\d.]+)W)?(?:([\d.]+)D)?(?:T(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?)?", re.I
)
_CLOCK = re.compile(r"(\d{1,5}):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")
_DECIMAL = r"\d+(?:[.,]\d+)?"
_SEXAGESIMAL = re.compile(
    rf"([-+]?)(\d{{1,3}})(?: ?[°:] ?| )(?:({_DECIMAL}) ?'?"
    rf"|(\d\d?)(?: ?['\u2019:] ?| )({_DECIMAL}) ?(?:\"|'')?)"
)
_HEMISPHERES = {"n": 1, "north": 1, "s": -1, "south": -1, "e": 1, "east": 1, "w": -1, "west": -1}
_SIDE = "|".join(sorted(_HEMISPHERES, key=len, reverse=True))
_WITH_SIDE = re.compile(rf"({_SIDE}) ?([^a-z].*)|(.*?(?:[^a-z]|^))({_SIDE})", re.IGNORECASE)
_POINT_IS_AMBIGUOUS = "is ambiguous: the point may mark decimals or thousands; leave it out"


class Style(NamedTuple):
    """What is known of where a quantity was typed."""

    unit: str = ""  # From its column's title. The quantity's own comes first.
    decimal_commas: bool = False
    may_group: bool = False  # Whether a point may stand between thousands.


@dataclass(frozen=True)
class Measure:
    examples: str  # Of its units, for a refusal.
    factor_of: Callable[[str], units.Factor]
    is_money: bool = False

    def factor(self, unit: str) -> Fraction | int:
        if (factor := self.factor_of(unit) if unit else 1) is None:
            raise ValueError(f"is in a unit that is not read, {unit!r}; use {self.examples}")
        return factor

    def read(self, typed: object, style: Style = Style()) -> float:
        if not style.unit and not isinstance(typed, str):
            return numbers.number(typed)
        return numbers.plainest(self.exact(numbers.normalised(typed), style, isinstance(typed, str)))

    def exact(self, text: str, style: Style, is_text: bool) -> Fraction:
        match = _QUANTITY.fullmatch(text)
        if match is None or (match["before"] and not self.is_money):
            raise ValueError("must be a number")
        numeral, unit = match["numeral"], f"{match['before']} {match['after']}".strip() or style.unit
        if is_text and self._may_be_thousands(numeral, style):
            raise ValueError(_POINT_IS_AMBIGUOUS)
        return numbers.exact(numeral) * self.factor(unit)

    def _may_be_thousands(self, numeral: str, style: Style) -> bool:
        """No price is written with a third decimal that is zero."""
        return numbers.may_be_thousands(numeral) and (
            style.may_group or (self.is_money and numeral.endswith("0"))
        )


class _Duration(Measure):
    def exact(self, text: str, style: Style, is_text: bool) -> Fraction:
        if text.lower() in units.PERIODS_S:
            return Fraction(units.PERIODS_S[text.lower()])
        if clock := _CLOCK.fullmatch(text):
            return 3600 * int(clock[1]) + 60 * int(clock[2]) + Fraction(clock[3].replace(",", "."))
        if (iso := _ISO_DURATION.fullmatch(text)) and any(iso.groups()):
            terms = [(amount, unit) for amount, unit in zip(iso.groups(), "wdhms", strict=True) if amount]
        else:
            terms = _TERM.findall(text) if not _TERM.sub("", text) else []
            if len(terms) < 2:
                return super().exact(text, style, is_text)
        factors = [self.factor(unit) for _, unit in terms]
        if factors != sorted(set(factors), reverse=True) or any(amount[0] in "+-" for amount, _ in terms):
            raise ValueError("must give each unit once, the largest first, as in 1 h 30 min")
        return sum((numbers.exact(amount) * self.factor(unit) for amount, unit in terms), Fraction())


class _Rate(Measure):
    def exact(self, text: str, style: Style, is_text: bool) -> Fraction:
        """Rates such as 2,048 and 2.048 are common, so here three decimals are mostly just that."""
        if style.decimal_commas and re.match(r"\d,\d{3}(?![\d.,])", text):
            return super().exact(text.replace(",", "."), style, is_text=False)
        return super().exact(text, style, is_text)

    def _may_be_thousands(self, numeral: str, style: Style) -> bool:
        return numeral.endswith("0") and super()._may_be_thousands(numeral, style)


class _Frequency(Measure):
    def _may_be_thousands(self, numeral: str, style: Style) -> bool:
        """437.500 MHz is the usual way to write one. With a point for thousands, it is too low for a plan."""
        return False


class _Share(Measure):
    def exact(self, text: str, style: Style, is_text: bool) -> Fraction:
        share = super().exact(text, style, is_text=False)
        if not is_text and self.factor(style.unit) != 1 and 0 < float(text) <= 1:
            raise ValueError("is ambiguous: a sheet keeps 80% as 0.8; take the % out of the column's title")
        return share


@dataclass(frozen=True)
class _Angle(Measure):
    sides: str = ""  # The first letters of its hemispheres.

    def factor(self, unit: str) -> Fraction | int:
        rest, sign = self._without_side(unit)
        return (sign or 1) * super().factor(rest)

    def exact(self, text: str, style: Style, is_text: bool) -> Fraction:
        rest, sign = self._without_side(text)
        if sign and rest.startswith("-"):
            raise ValueError("has both a minus sign and a hemisphere; give one of them")
        title_unit, title_sign = self._without_side(style.unit)
        if parts := _SEXAGESIMAL.fullmatch(rest):
            minutes, seconds = (
                Fraction((each or "0").replace(",", ".")) for each in (parts[3] or parts[4], parts[5])
            )
            if max(minutes, seconds) >= 60:
                raise ValueError("has 60 or more minutes or seconds")
            if text.endswith("s") and text[-2].isdigit():
                raise ValueError('is ambiguous: its s may be seconds or south; write " or S')
            degrees = (int(parts[2]) + minutes / 60 + seconds / 3600) * (-1 if parts[1] == "-" else 1)
        else:  # No angle is in the thousands, so a comma always marks decimals.
            degrees = super().exact(rest.replace(",", "."), Style(title_unit), is_text=False)
        return degrees * (sign or title_sign or 1)

    def _without_side(self, text: str) -> tuple[str, int | None]:
        match = _WITH_SIDE.fullmatch(text) if self.sides else None
        if match is None:
            return text, None
        side = (match[1] or match[4]).lower()
        if side[0] not in self.sides:
            raise ValueError(
                f"has {side!r}, where {' or '.join(self.sides.upper())} is expected; are the two swapped?"
            )
        return (match[2] or match[3]).strip(), _HEMISPHERES[side]


def _among(factors: Mapping[str, Fraction | int]) -> Callable[[str], units.Factor]:
    return lambda unit: factors.get(unit.lower())


_CURRENCIES = "one currency, such as €, k€ or USD"
DURATION = _Duration("s, min, h, days or weeks", units.seconds)
RATE = _Rate("Mbit/s, Gbit/s or MB/s", units.mbps)
SIZE = Measure("Gbit, GB or TB", units.gbit)
MONEY = Measure(_CURRENCIES, units.money, is_money=True)
CONTACT_PRICE = Measure(_CURRENCIES, units.money_a_contact, is_money=True)
MINUTE_PRICE = Measure(f"{_CURRENCIES}, for a minute or an hour", units.money_a_minute, is_money=True)
SHARE = _Share("a fraction, or %", _among(units.SHARES))
COUNT = Measure("a bare number", _among(units.COUNTS))
FREQUENCY = _Frequency("Hz, kHz, MHz or GHz", _among(units.HERTZ))
SYMBOL_RATE = Measure("baud or kbaud", _among(units.BAUDS))
ALTITUDE = Measure("m, km or ft", _among(units.METRES))
ANGLE = _Angle("deg or rad", _among(units.DEGREES))
LATITUDE = _Angle("deg, with N or S if you like", _among(units.DEGREES), sides="ns")
LONGITUDE = _Angle("deg, with E or W if you like", _among(units.DEGREES), sides="ew")

_BY_NAME = {
    "cost": MONEY,
    "cost_per_contact": CONTACT_PRICE,
    "cost_per_minute": MINUTE_PRICE,
    "share": SHARE,
    "baud": SYMBOL_RATE,
    "altitude_m": ALTITUDE,
    "latitude_deg": LATITUDE,
    "longitude_deg": LONGITUDE,
}
_BY_LAST_WORD = {"s": DURATION, "mbps": RATE, "gbit": SIZE, "deg": ANGLE, "hz": FREQUENCY}


def measure_of(field: str) -> Measure | None:
    """By the name of a plan's field, which carries its unit."""
    return _BY_NAME.get(field) or _BY_LAST_WORD.get(field.rpartition("_")[2])


def in_unit(measure: Measure, unit: str = "") -> Callable[[object], object]:
    """Reads the text of an option, whose bare numbers are in `unit`. Anything but text is left as it is."""

    def read(typed: object) -> object:
        if not isinstance(typed, str):
            return typed
        value = measure.exact(numbers.normalised(typed), Style(unit), is_text=False)
        return numbers.plainest(value / measure.factor(unit))

    return read
