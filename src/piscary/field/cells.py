"""What a cell's text means: a missing value, a code, a number, an age or a date."""

import calendar
import datetime
import math
import re
import unicodedata
from collections.abc import Iterable

MISSING = frozenset(
    {"", ".", "-", "--", "–", "—", "?", "??", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none"}
    | {"nd", "unk", "unknown", "missing", "<na>", "\\n"}
)
MISSING_NUMBERS = (-9, -99, -999, -9999)
LARGEST_NUMBER = 1e15

_ERROR = re.compile(r"#[¡¿]?[^\W\d][\w/ ]{1,14}[!?]|#(N/[AD]|NV|GETTING_DATA|##+)|Err:5\d\d")
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,' ’])\d{3}(\1\d{3})*([.,]\d+)?")
_WITH_UNIT = re.compile(r"(.*[\d.])\s*([a-zA-Z]+\.?|[\"″])")
_ROMAN = re.compile(r"(x{0,3})(ix|iv|v?i{0,3})")
_UNITS_IN_ROMAN = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_MONTHS = (
    *("jan", "feb|f[eé]v", "mar", "apr|avr", "may|mai", "jun|juin", "jul|juil", "aug|ao[uû]"),
    *("sep", "oct", "nov", "d[eé]c"),
)
_SEASONS = {"spring": 4.5, "summer": 7, "fall": 10, "autumn": 10}


def code(text: str) -> str:
    """A label as it is compared, whatever its case, spacing and last full stop."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split()).removesuffix(".")


def is_missing(text: str) -> bool:
    return text.casefold() in MISSING


def is_error(text: str) -> bool:
    """Whether a formula failed here: #DIV/0!, #REF!, #WERT! and the like."""
    return bool(_ERROR.fullmatch(text))


def doubtful_mark(text: str) -> str:
    """The mark in a number like 1,234, which may part thousands or decimals; otherwise ""."""
    return match[1] if (match := _EITHER_WAY.fullmatch(text)) else ""


def decimal_mark(texts: Iterable[str]) -> str:
    """The decimal mark that some numbers show beyond doubt; "" if they show none, or both."""
    marks = set()
    for text in texts:
        if len(text) < 40 and not doubtful_mark(text) and math.isfinite(number(text)):
            grouped = _GROUPED.fullmatch(text)
            marks |= set(text) & (set(".,") - {grouped[1] if grouped else ""})
    return marks.pop() if len(marks) == 1 else ""


def number(text: str, decimal: str = ".") -> float:
    """A number as typed, or NaN. ``decimal`` settles only such numbers as 1,234."""
    if len(text) > 60:
        return math.nan
    text = unicodedata.normalize("NFKC", text).lstrip("'=").strip('"').replace("−", "-")
    if (grouped := _GROUPED.fullmatch(text)) and doubtful_mark(text) != decimal:
        text = text.replace(grouped[1], "")
    text = text.replace(",", ".")
    value = float(text) if _PLAIN.fullmatch(text) else math.nan
    return value if abs(value) <= LARGEST_NUMBER else math.nan


def amount(text: str, decimal: str = ".") -> float:
    """A number, which may be a percentage with its sign."""
    return number(text.removesuffix("%").rstrip(), decimal)


def measurement(text: str, decimal: str = ".") -> float:
    """A number, a fraction such as 12 3/8, or the middle of a class such as 100-109."""
    if len(text) > 60:
        return math.nan
    if match := re.fullmatch(r"(\d+)[ -](\d+)/(2|4|8|10|16)", text):
        return int(match[1]) + int(match[2]) / int(match[3])
    if match := re.fullmatch(r"([\d.,]+) ?(?:[-–]|to) ?([\d.,]+)", text):
        low, high = (number(end, decimal) for end in match.groups())
        return (low + high) / 2 if low < high <= 2 * low else math.nan
    return number(text, decimal)


def split_unit(text: str) -> tuple[str, str]:
    """``15 in`` as ``("15", "in")``. The unit is "" if there is none."""
    match = _WITH_UNIT.fullmatch(text) if len(text) <= 60 else None
    return (match[1], match[2].lower()) if match else (text, "")


def age(text: str) -> float:
    """An age written as 3, 3+, III, age-3 or YOY; otherwise NaN."""
    text = re.sub(r"^age[- _]?|\s*(\+|yrs?|(?<=\d) ?(y|years?))$", "", code(text[:60]))
    if text in ("yoy", "young of year", "young-of-year"):
        return 0.0
    if text and (roman := _ROMAN.fullmatch(text)):
        return float(10 * len(roman[1]) + _UNITS_IN_ROMAN.index(roman[2]))
    return number(text)


def month(text: str) -> float:
    """A month from 1 to 12, from its number or name or from a season; otherwise NaN."""
    text = code(text)
    for place, name in enumerate(_MONTHS, 1):
        if re.search(rf"(?<![a-z])({name})", text):
            return float(place)
    value = _SEASONS.get(text, number(text))
    return value if 1 <= value <= 12 else math.nan


def month_name(value: float) -> str:
    return calendar.month_name[int(value)]


def date_parts(text: str) -> tuple[int, int] | None:
    """The first two numbers of a date like 5/14/2020, either of which may be the month."""
    match = re.match(r"(\d{1,2})[-/. ](\d{1,2})[-/. ](\d{4}|\d{2})\b", text)
    return (int(match[1]), int(match[2])) if match else None


def month_of_date(text: str, day_first: bool) -> float:
    """The month of a date; NaN if the text is not a date."""
    if match := re.match(r"(?:19|20)\d\d(?:[-/.](\d{1,2})\b|(\d\d)\d\d\b)", text):
        return month(match[1] or match[2])
    if parts := date_parts(text):
        return month(str(parts[day_first]))
    if re.fullmatch(r"[2-5]\d{4}(\.\d+)?", text):  # Excel counts days from the end of 1899.
        return float((datetime.date(1899, 12, 30) + datetime.timedelta(float(text))).month)
    return month(text) if re.search("[a-zA-Z]", text) else math.nan
