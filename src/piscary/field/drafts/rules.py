"""Anglers and the limits worth trying, for a drafted scenario."""

import numpy as np

from piscary.biology.size_categories import SizeCategories
from piscary.field.age_length_key import bin_width
from piscary.field.drafts.growth import Life
from piscary.field.drafts.outline import Outline
from piscary.field.records import Records
from piscary.models.charts import Axis, Chart, Mark, Panel, Series
from piscary.scenario.quantities import MM_PER_INCH


def draft_anglers(outline: Outline, life: Life, sizes: SizeCategories | None) -> None:
    vulnerable, source = 0.4 * life.large, "40% of an old fish's length"
    if sizes and sizes.stock <= 0.55 * life.large:
        vulnerable, source = sizes.stock, f"stock length, from {sizes.source}"
    outline.remarks["fishing"] = (
        "If tags or a creel survey gave the share of legal fish harvested, put "
        "measured_exploitation in place of instantaneous."
    )
    outline.add("fishing.vulnerable_length", outline.length(vulnerable), "assumed", source)
    outline.add("fishing.hooking_mortality", 0.1, "assumed", "the share of released fish that die")
    outline.add("fishing.voluntary_release", 0.0, "assumed", "anglers keep every legal fish")
    outline.add(
        "uncertain.fishing.hooking_mortality",
        [0.03, 0.2],
        "assumed",
        "it varies with gear and heat",
    )
    outline.remarks["regulation"] = (
        "The survey does not say what rules are in force, so the baseline has none. Enter today's "
        'here, such as minimum = "15 in".'
    )
    _draft_limits(outline, life, sizes, vulnerable)


def _step(outline: Outline, length: float) -> float:
    return MM_PER_INCH if outline.system == "us" else 10.0 if length > 100 else 5.0


def _round_limit(outline: Outline, length: float) -> float:
    step = _step(outline, length)
    return max(round(length / step), 1) * step


def _draft_limits(
    outline: Outline, life: Life, sizes: SizeCategories | None, vulnerable: float
) -> None:
    low, high = max(0.55 * life.large, 1.15 * vulnerable), 0.8 * life.large
    source = "about 55% and 80% of an old fish's length"
    if sizes and vulnerable < sizes.quality and sizes.preferred <= 0.9 * life.large:
        low, high = sizes.quality, sizes.preferred
        source = f"the quality and preferred lengths of {sizes.source}"
    low = _round_limit(outline, low)
    high = max(_round_limit(outline, high), low + 2 * _step(outline, high))
    middle = _round_limit(outline, (low + high) / 2)
    outline.remarks["alternatives"] = f"Limits to start from, set by {source}."
    span = f"{outline.in_words(low).split()[0]}-{outline.in_words(high)}"
    ends = [outline.length(low), outline.length(high)]
    alternatives = {
        f"{outline.in_words(low)} minimum": {"regulation.minimum": ends[0]},
        f"{outline.in_words(middle)} minimum": {"regulation.minimum": outline.length(middle)},
        f"{span} protected": {"regulation.minimum": "none", "regulation.protected": ends},
        f"{span} harvest slot": {"regulation.minimum": ends[0], "regulation.maximum": ends[1]},
    }
    for name, changes in alternatives.items():
        outline.add(f'alternatives."{name}"', changes)


def size_distribution(
    fish: Records, sizes: SizeCategories
) -> dict[str, tuple[float, float, float]]:
    """For each category above stock: its PSD and Wilson's 95% interval, in percent."""
    from scipy.stats import binomtest

    stock, *larger = (
        round(fish["count"][fish["length"] >= least - 1e-9].sum()) for least in sizes[:5]
    )
    if not stock:
        return {}
    intervals = (binomtest(count, stock).proportion_ci(method="wilson") for count in larger)
    return {
        name: (100 * count / stock, 100 * float(interval.low), 100 * float(interval.high))
        for name, count, interval in zip(sizes._fields[1:5], larger, intervals, strict=True)
    }


def show_lengths(outline: Outline, fish: Records, sizes: SizeCategories | None) -> None:
    width = MM_PER_INCH / 2 if outline.system == "us" else bin_width(fish["length"])
    counts = np.bincount((fish["length"] / width + 1e-9).astype(int), fish["count"])
    series = Series("Fish", (np.arange(len(counts)) + 0.5) * width, counts, "bars")
    marks = (
        [Mark("Stock, quality and preferred lengths", each) for each in sizes[:3]] if sizes else []
    )
    panel = Panel("", Axis("Length", "mm"), Axis("Fish"), [series], marks)
    caption = "Every fish measured. The gear misses small fish, so these are not the lake's shares."
    outline.charts.append(Chart("lengths", "Lengths in the survey", caption, [panel]))
    if sizes and (shares := size_distribution(fish, sizes)):
        psd, low, high = shares["quality"]
        outline.findings.append(
            f"The survey's PSD is {psd:.0f} (95% interval {low:.0f} to {high:.0f}) and its PSD-P "
            f"{shares['preferred'][0]:.0f}; compare them with the baseline's."
        )
