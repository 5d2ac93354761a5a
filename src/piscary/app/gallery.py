"""One browser's figures. A page names them, and each is drawn only when the browser asks."""

import hashlib
import pickle

from piscary.models.charts import Chart

_MOST_KEPT = 120


class Gallery:
    def __init__(self) -> None:
        self._charts: dict[str, tuple[Chart, str]] = {}
        self._drawn: dict[str, bytes] = {}

    def key(self, chart: Chart, units: str) -> str:
        """A name that changes with the figure's content, so that it is redrawn only then."""
        key = hashlib.sha256(pickle.dumps((chart, units))).hexdigest()[:24]
        self._charts.pop(key, None)
        self._charts[key] = chart, units
        for old in list(self._charts)[:-_MOST_KEPT]:
            del self._charts[old]
            self._drawn.pop(old, None)
        return key

    def svg(self, key: str) -> bytes | None:
        from piscary.present.drawing import render

        if key not in self._drawn and (found := self._charts.get(key)):
            self._drawn[key] = render(*found, "svg")
        return self._drawn.get(key)
