"""One date, in any common spelling."""

import re
import unicodedata
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from nullcline.formats.tables.cells import Cell, folded

ORDERS = ("day-first", "month-first", "year-first")
NO_YEAR = 4
"""The leap year given to a date that names none."""

# English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTHS = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_FILLER = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de)\b|[年月日년월일]"
)
_CLOCK = re.compile(
    r"[ t,]+(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(?:z|utc|gmt)?(?:([-+]\d\d):?(\d\d)?)?$"
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[ T](?:[01]\d|2[0-3])(?::[0-5]\d){1,2})?", re.ASCII)
_WEEK = re.compile(r"(\d{4})[- ]?w(\d\d?)(?:-?(\d))?")


def date(value: Cell, order: str) -> datetime | None:
    """The date in a cell. `order` counts only where the spelling leaves it open."""
    if isinstance(value, datetime):
        return value.astimezone(UTC).replace(tzinfo=None) if value.tzinfo else value
    if not isinstance(value, str):
        return None
    if _ISO.fullmatch(value):
        with suppress(ValueError):
            return datetime.fromisoformat(value)
    text, time = folded(value).lower(), timedelta()
    if clock := _CLOCK.search(text):
        text, hour = text[: clock.start()], int(clock[1])
        if hour > 24 or int(clock[2]) > 59:
            return None
        hour = hour % 12 + 12 * (clock[4] == "pm") if clock[4] else hour
        time = timedelta(hours=hour, minutes=int(clock[2]), seconds=float(clock[3] or 0))
        if zone := clock[5]:
            time -= timedelta(hours=int(zone), minutes=int(zone[0] + (clock[6] or "0")))
    with suppress(ValueError, OverflowError):
        if week := _WEEK.fullmatch(text):
            return datetime.fromisocalendar(int(week[1]), int(week[2]), int(week[3] or 1)) + time
        if parts := _parts(text, order):
            return datetime(*parts) + time
    return None


def _parts(text: str, order: str) -> tuple[int, int, int] | None:
    """The year, month and day."""
    text = unicodedata.normalize("NFKD", _FILLER.sub(" ", text))
    text = "".join(c for c in text if not unicodedata.combining(c))
    if not re.fullmatch(r"[a-z\d ,./'-]+", text):
        return None
    digits, words = re.findall(r"\d+", text), re.findall("[a-z]+", text)
    if words:
        return _with_month(digits, words, order)
    if len(digits) == 2 and not re.search("[.,]", text):
        year, month = sorted(digits, key=len, reverse=True)
        return (int(year), int(month), 1) if len(year) == 4 else None
    if len(digits) != 3:
        return None
    first, second, third = digits
    if len(first) == 4 or (order == "year-first" and len(third) <= 2):
        return _year(first), int(second), int(third)
    if order == "year-first":
        return None
    day, month = (first, second) if order == "day-first" else (second, first)
    return _year(third), int(month), int(day)


def _with_month(digits: list[str], words: list[str], order: str) -> tuple[int, int, int] | None:
    months = [
        month
        for month, names in enumerate(_MONTHS, 1)
        if len(words[0]) > 2 and any(name.startswith(words[0]) for name in names.split())
    ]
    if len(words) > 1 or len(months) != 1 or not 0 < len(digits) < 3:
        return None
    if len(digits) == 1:
        alone = int(digits[0])
        return (alone, months[0], 1) if len(digits[0]) == 4 else (NO_YEAR, months[0], alone)
    year_first = len(digits[0]) == 4 or (order == "year-first" and len(digits[1]) < 4)
    year, day = digits if year_first else digits[::-1]
    return _year(year), months[0], int(day)


def _year(digits: str) -> int:
    if len(digits) not in (2, 4):
        raise ValueError(digits)
    # The century of a short year is chosen as POSIX does.
    return int(digits) + (0 if len(digits) == 4 else 2000 if int(digits) < 69 else 1900)
