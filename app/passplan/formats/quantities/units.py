"""What each unit is worth in the unit that a plan uses. Any other word gives None."""

import math
import re
from fractions import Fraction

Factor = Fraction | int | None


def _spelled(factors: dict[Fraction | int, str]) -> dict[str, Fraction | int]:
    return {name: factor for factor, names in factors.items() for name in names.split()}


SECONDS = _spelled(
    {
        Fraction(1, 1000): "ms msec millisecond milliseconds",
        1: "s sec secs second seconds 秒",
        60: "m min mins minute minutes 分 分钟",
        3600: "h hr hrs hour hours 小时",
        86_400: "d day days 天",
        604_800: "w wk wks week weeks 周",
    }
)
PERIODS_S = {"hourly": 3600, "daily": 86_400, "weekly": 604_800}
METRES = _spelled(
    {
        1: "m metre metres meter meters masl 米",
        1000: "km kilometre kilometres kilometer kilometers",
        Fraction("0.3048"): "ft foot feet",
    }
)
DEGREES = _spelled(
    {1: "° deg degs degree degrees degree_angle 度", Fraction(180 / math.pi): "rad radian radians"}
)
HERTZ = _spelled({1: "hz hertz", 1000: "khz", 10**6: "mhz", 10**9: "ghz", 10**12: "thz"})
BAUDS = _spelled({1: "bd baud", 1000: "kbd kbaud", 10**6: "mbd mbaud"})
SHARES = _spelled({Fraction(1, 100): "% percent pct", 1: "fraction"})
COUNTS = _spelled({1: "contact contacts pass passes channel channels part parts"})

_PREFIXES = {
    **_spelled({1000: "k kilo", 10**6: "m mega", 10**9: "g giga", 10**12: "t tera", 10**15: "p peta"}),
    **_spelled({2**10: "ki kibi", 2**20: "mi mebi", 2**30: "gi gibi", 2**40: "ti tebi"}),
    "": 1,
}
_DATA = re.compile(rf"(?P<prefix>{'|'.join(_PREFIXES)})(?P<base>bits?|bytes?|b)", re.IGNORECASE)
_PER_SECOND = re.compile(r"(.+?)(ps| ?/ ?s(?:ec(?:ond)?)?| per (?:s|sec|second)|(?<=bit)s)", re.IGNORECASE)

_SYMBOLS = {
    "€": "EUR",
    "£": "GBP",
    "₹": "INR",
    "₩": "KRW",
    "¥": "JPY CNY",
    "元": "CNY",
    "$": "USD CAD AUD NZD SGD HKD MXN",
}
_NAMES = {
    "us$": "USD",
    "euro": "EUR",
    "euros": "EUR",
    "dollars": _SYMBOLS["$"],
    "kr": "SEK NOK DKK",
    "rmb": "CNY",
}
_CODES = "USD EUR GBP CHF JPY CNY INR KRW CAD AUD NZD SGD HKD MXN SEK NOK DKK PLN CZK BRL ZAR AED ILS TRY"
CURRENCIES = {
    name: frozenset(codes.split())
    for name, codes in (_SYMBOLS | _NAMES | {code.lower(): code for code in _CODES.split()}).items()
}
MULTIPLES = _spelled(
    {1000: "k thousand thousands", 10**6: "m mio million millions", Fraction(1, 100): "ct cent cents"}
)
_CURRENCY = "|".join(map(re.escape, sorted(CURRENCIES, key=len, reverse=True)))
_MULTIPLE = "|".join(MULTIPLES)
_MONEY = re.compile(rf"({_CURRENCY})? ?({_MULTIPLE})?|({_MULTIPLE}) ?({_CURRENCY})", re.IGNORECASE)
_PER = re.compile(r"(.*?) ?(?:/ ?|\b(?:per|a|each) )(\w+)", re.IGNORECASE)


def seconds(unit: str) -> Factor:
    """A capital M alone is a month to ISO 8601, so it is no unit."""
    return None if unit == "M" else SECONDS.get(unit.lower().removesuffix("."))


def gbit(unit: str) -> Factor:
    bits = _bits(unit)
    return bits and Fraction(bits, 10**9)


def mbps(unit: str) -> Factor:
    if (match := _PER_SECOND.fullmatch(unit)) is None:
        return None
    is_of_one_case = unit.islower() or unit.isupper()
    if is_of_one_case and unit.lower().endswith("bps"):  # As in the names of fields, however they are typed.
        bits = _bits(f"{match[1]}it")
    else:
        bits = _bits(match[1], is_case_lost=unit.isupper())
    return bits and Fraction(bits, 10**6)


def _bits(unit: str, is_case_lost: bool = False) -> int | None:
    if (match := _DATA.fullmatch(unit)) is None:
        return None
    prefix, base = match["prefix"], match["base"]
    is_lower_case = base == "b" and prefix.islower() and prefix != "k"
    if base.lower() == "b" and (is_case_lost or is_lower_case):
        raise ValueError(
            f"is ambiguous: {unit} may be bits or bytes; write {prefix.upper()}bit or {prefix.upper()}byte"
        )
    is_bytes = base == "B" or base.lower().startswith("byte")
    return int(_PREFIXES[prefix.lower()]) * (8 if is_bytes else 1)


def money(unit: str) -> Factor:
    """Any one currency, perhaps in thousands, millions or cents."""
    if (match := _MONEY.fullmatch(unit)) is None:
        return None
    return MULTIPLES.get((match[2] or match[3] or "").lower(), 1)


def money_a_contact(unit: str) -> Factor:
    amount, per = split_per(unit)
    return money(amount) if per.lower() in ("", "contact", "pass") else None


def money_a_minute(unit: str) -> Factor:
    amount, per = split_per(unit)
    factor, per_s = money(amount), seconds(per or "min")
    return factor and per_s and Fraction(60 * factor) / per_s


def split_per(unit: str) -> tuple[str, str]:
    """`€/min` is € and min."""
    match = _PER.fullmatch(unit)
    return (match[1], match[2]) if match else (unit, "")


def split_period(unit: str) -> tuple[str, int | None]:
    """`min per day` is min and 86,400 s."""
    rest, _, last = unit.rpartition(" ")
    if last.lower() in PERIODS_S:
        return rest, PERIODS_S[last.lower()]
    amount, per = split_per(unit)
    period_s = seconds(per)
    return (amount, int(period_s)) if period_s and period_s >= 3600 else (unit, None)


def currency_in(text: str) -> frozenset[str]:
    """The currencies that a valid amount or unit may be in. Empty if it names none."""
    match = _MONEY.fullmatch(split_per(re.sub(r"[-+\d.,'\u2019 ]+", " ", text).strip())[0])
    return CURRENCIES.get((match[1] or match[4] or "").lower(), frozenset()) if match else frozenset()
