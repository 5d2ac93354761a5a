"""A user's own size categories."""

import itertools
from collections.abc import Iterator

from piscary.errors import Problem
from piscary.scenario.readers import PositiveLength
from piscary.scenario.section import Section, required


class Categories(Section):
    stock: PositiveLength = required("The least length of a stock-size fish.")
    quality: PositiveLength = required("The least length of a quality fish.")
    preferred: PositiveLength = required("The least length of a preferred fish.")
    memorable: PositiveLength = required("The least length of a memorable fish.")
    trophy: PositiveLength = required("The least length of a trophy fish.")

    def problems(self) -> Iterator[Problem]:
        for (lower, least), (name, length) in itertools.pairwise(self):
            if length <= least:
                yield Problem(name, f"found {length:g} mm; expected more than {lower}.")
