"""What is taken for granted of a species and its anglers, where a survey says nothing."""

from typing import NamedTuple

from piscary.field.species import common_name

_KANSAS = "Kansas creel surveys (doi 10.1093/tafafs/vnaf054)"


class Habits(NamedTuple):
    """``release`` is the share of legal fish that anglers let go, and ``why`` is its source."""

    release: float = 0.0
    why: str = "anglers keep every legal fish of acceptable length"
    is_panfish: bool = False
    is_erratic: bool = False
    """Whether its year classes vary as much as the walleye's."""


def _in_kansas(release: float, group: str, lakes: int) -> Habits:
    """The mean over the lakes in which 30 or more legal fish were caught."""
    return Habits(release, f"the mean for {group} in {lakes} lakes of the {_KANSAS}")


_BY_NAMES = {
    "Largemouth Bass|Spotted Bass": _in_kansas(0.82, "largemouth bass", 33),
    "Smallmouth Bass": _in_kansas(0.82, "smallmouth bass", 7),
    "Walleye|Sauger|Saugeye": _in_kansas(0.19, "percids", 20)._replace(is_erratic=True),
    "Channel Catfish": _in_kansas(0.38, "channel catfish", 70),
    "Blue Catfish": _in_kansas(0.53, "blue catfish", 9),
    "Flathead Catfish": _in_kansas(0.25, "flathead catfish", 19),
    "White Bass": _in_kansas(0.56, "white bass", 24),
    "Muskellunge": Habits(0.9, "anglers release nearly all muskellunge"),
    "Northern Pike": Habits(0.5, "a guess; anglers release many pike"),
    # The panfish that anglers release are mostly small, which the acceptable length covers.
    "Black Crappie|White Crappie|Yellow Perch": Habits(is_panfish=True, is_erratic=True),
    "Bluegill|Green Sunfish|Pumpkinseed|Redear Sunfish|Rock Bass|White Perch": Habits(
        is_panfish=True
    ),
}
_HABITS = {name: habits for names, habits in _BY_NAMES.items() for name in names.split("|")}


def habits_of(species: str) -> Habits:
    return _HABITS.get(common_name(species) or "", Habits())
