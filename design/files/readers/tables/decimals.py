"""Numbers as they are typed in tables: decimal commas and grouped thousands."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cached_property

from design.files.readers.raw import RawNetwork
from design.files.readers.tables.grid import Cell, Grid
from design.files.readers.values import amount, gbps_per_unit, split_rate, split_unit
from design.model.errors import InputError

_OTHER_MARK = {".": ",", ",": "."}
_BEYOND_DOUBT = re.compile(r"\d+(\.(\d\d?|\d{4,}))?")
_FULL_WIDTH = re.compile("[\uff10-\uff19]")
_MARK_NAMES = {".": "point", ",": "comma"}


def _pattern(mark: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{_OTHER_MARK[mark]}\s'\u2019]\d{{3}})+"
    return re.compile(rf"[+\u2212-]?(?:{grouped}|\d+|(?=[{mark}]\d))(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?")


_PATTERNS = {mark: _pattern(mark) for mark in _OTHER_MARK}
_GROUP_MARKS = {mark: re.compile(rf"[{other}\s'\u2019]") for mark, other in _OTHER_MARK.items()}


def looks_numeric(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(_marks_that_fit(str(split_unit(cell)[0])))


def looks_like_amount(cell: Cell) -> bool:
    """A number, or a bit rate such as 400G."""
    return looks_numeric(cell) or split_rate(cell) is not None


def _marks_that_fit(text: str) -> list[str]:
    return [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(text)]


class Decimals:
    """Rewrites a table's numbers with a decimal point. Its other numbers settle what 1.234 or 1,234 means."""

    def __init__(self, raw: RawNetwork, grid: Grid, cells: Iterable[Cell], stated_mark: str | None) -> None:
        self._raw = raw
        self._separator = grid.separator
        self._stated_mark = stated_mark
        self._cells = cells
        self._told = False

    @cached_property
    def _proved(self) -> set[str]:
        """The decimal marks of the numbers that can be read in only one way."""
        texts = (str(split_unit(cell)[0]) for cell in self._cells if isinstance(cell, str))
        return {marks[0] for text in texts if len(marks := _marks_that_fit(text)) == 1}

    def plain(self, cell: Cell, place: str, small: bool = False) -> Cell:
        """`small` says that the number is below 1000, so that no mark in it groups thousands."""
        if not isinstance(cell, str) or _BEYOND_DOUBT.fullmatch(cell):
            return cell
        digits, unit = split_unit(unicodedata.normalize("NFKC", cell) if _FULL_WIDTH.search(cell) else cell)
        text = str(digits)
        marks = _marks_that_fit(text)
        if not marks:
            return cell
        if len(marks) == 1 or not ("." in text or "," in text):
            mark = marks[0]
        else:
            written = "." if "." in text else ","
            mark = written if small else self._settle(text, written, place)
        if mark == "," and "," in text and not self._told:
            self._told = True
            self._raw.notes.append(f"the comma in numbers such as {text} is a decimal mark.")
        return f"{_GROUP_MARKS[mark].sub('', text).replace(mark, '.')} {unit}".strip()

    def traffic(self, cell: Cell, place: str) -> float:
        """The value of a demand. One written like 400G is put in the table's unit, or else in Gbit/s."""
        if (rate := split_rate(cell)) is None:
            return amount(self.plain(cell, place), place, "the demand")
        self._raw.traffic_unit = self._raw.traffic_unit or "Gbit/s"
        scale = rate[1] / (gbps_per_unit(self._raw.traffic_unit) or 1)
        return round(amount(self.plain(rate[0], place), place, "the demand") * scale, 9)

    def _settle(self, text: str, written: str, place: str) -> str:
        if self._stated_mark:
            return self._stated_mark
        if len(self._proved) == 1:
            return min(self._proved)
        usual = "," if self._separator == ";" else "."
        if written == usual and "," not in self._proved:
            if usual == "," and not self._told:
                self._told = True
                self._raw.warnings.append(
                    f"{text} is read as {text.replace(',', '.')}. "
                    "If the comma groups thousands, give `decimal=point`."
                )
            return usual
        raise InputError(
            place,
            f"{text} could mean {text.replace(written, '')} or have a decimal {_MARK_NAMES[written]}",
            "Say which mark is the decimal one, with `decimal=point` or `decimal=comma`.",
        )
