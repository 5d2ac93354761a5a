"""A figure's text: fonts that have its letters, and lines that fit their room."""

import contextlib
import functools
import unicodedata
from collections.abc import Iterable, Iterator

from matplotlib import font_manager
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.textpath import text_to_path

from piscary.errors import printable
from piscary.models.charts import Chart
from piscary.present.tables import wrap

_MOST_LINES = 3


def fitted(text: str, inches: float, size: float = 9, weight: str = "normal") -> str:
    """Text broken into lines no wider than ``inches``, with a gap if it needs too many."""
    text = " ".join(printable(text).split())
    font = FontProperties(size=size, weight=weight)
    letters = min(len(text), int(72 * inches / (0.45 * size))) or 1
    while True:
        lines = wrap(text, letters)
        if len(lines) > _MOST_LINES:
            # Long names often differ only at the end.
            lines = [*lines[: _MOST_LINES - 1], f"...{text[-letters:].lstrip()}"]
        if widest(lines, font) <= inches or letters == 1:
            return "\n".join(lines)
        letters = max(1, min(letters, max(map(len, lines))) - 1)


def widest(texts: Iterable[str], font: FontProperties | None = None) -> float:
    """The longest line among some texts, in inches."""
    font = font or FontProperties()
    lines = (line for text in texts for line in text.split("\n"))
    measure = text_to_path.get_text_width_height_descent
    return max((measure(line, font, ismath=False)[0] for line in lines), default=0) / 72


def _texts(chart: Chart) -> Iterator[str]:
    yield chart.title
    for panel in chart.panels:
        yield from (panel.title, panel.x.label, panel.y.label, *panel.rows)
        yield from (each.label for each in panel.series)
        yield from (each.label for each in panel.marks)
        if panel.surface:
            yield panel.surface.axis.label


def fonts_for(chart: Chart) -> tuple[list[str], str]:
    """The families of installed fonts that a chart needs besides the usual, and what none has."""
    letters = set(printable("".join(_texts(chart))))
    unusual = frozenset(
        each for each in letters if not each.isascii() and unicodedata.category(each)[0] not in "CZ"
    )
    if not unusual:
        return [], ""
    missing = unusual - _letters_in(font_manager.findfont(FontProperties()), unusual)
    return _covering(missing) if missing else ([], "")


def _letters_in(path: str, wanted: frozenset[str]) -> frozenset[str]:
    try:
        font = FT2Font(path)
        found = frozenset(each for each in wanted if font.get_char_index(ord(each)))
    except (OSError, RuntimeError):
        return frozenset()
    return found if font.scalable else frozenset()


@functools.lru_cache(maxsize=64)
def _covering(missing: frozenset[str]) -> tuple[list[str], str]:
    manager = font_manager.fontManager
    # Matplotlib lists the fonts once, and never sees one that is installed later.
    for path in set(font_manager.findSystemFonts()) - {each.fname for each in manager.ttflist}:
        with contextlib.suppress(Exception):  # Any file may be in a folder of fonts.
            manager.addfont(path)
    # Last Resort has a box for every letter.
    upright = {
        each.name: each.fname
        for each in sorted(manager.ttflist, key=lambda each: each.weight == 400)
        if each.style == "normal" and "lastresort" not in each.name.replace(" ", "").lower()
    }
    has = {name: _letters_in(path, missing) for name, path in upright.items()}
    names = sorted(has, key=lambda name: ("Sans" not in name, name))
    families = []
    while has[best := max(names, key=lambda name: len(has[name] & missing))] & missing:
        families.append(best)
        missing -= has[best]
    return families, "".join(sorted(missing))
