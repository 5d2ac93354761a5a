"""What the survey saw, and whether the drafted lake resembles it."""

import dataclasses

import numpy as np

from piscary.biology.size_categories import SizeCategories
from piscary.field.age_length_key import bin_width
from piscary.field.drafts.outline import Outline
from piscary.field.drafts.stock import Stock
from piscary.field.estimates import Estimate
from piscary.field.fits.mortality import CatchFit
from piscary.field.records import Records
from piscary.models.charts import Axis, Chart, Mark, Panel, Series
from piscary.scenario.quantities import MM_PER_INCH

# Within 15 points, allowing one for the difference between a ``Stock`` and the model.
PSD_TOLERANCE = 14


@dataclasses.dataclass(frozen=True)
class Observed:
    """``catch`` is the fit of total mortality; ``sizes`` are the published categories, if any."""

    fish: Records
    catch: CatchFit | None
    sizes: SizeCategories | None

    def count(self, least: float) -> int:
        """The fish of at least this length."""
        return round(float(self.fish["count"][self.fish["length"] >= least - 1e-9].sum()))

    def percent(self, least: float, stock: float) -> Estimate | None:
        """Of the fish that reach ``stock``, those that reach ``least``, with Wilson's interval."""
        from scipy.stats import binomtest

        part, whole = self.count(least), self.count(stock)
        if not whole:
            return None
        low, high = binomtest(part, whole).proportion_ci(method="wilson")
        return Estimate("psd", 100 * part / whole, lower=100 * low, upper=100 * high)


def show_lengths(outline: Outline, seen: Observed) -> None:
    fish, sizes = seen.fish, seen.sizes
    width = MM_PER_INCH / 2 if outline.system == "us" else bin_width(fish["length"])
    counts = np.bincount((fish["length"] / width + 1e-9).astype(int), fish["count"])
    series = Series("Fish", (np.arange(len(counts)) + 0.5) * width, counts, "bars")
    marks = (
        [Mark("Stock, quality and preferred lengths", each) for each in sizes[:3]] if sizes else []
    )
    panel = Panel("", Axis("Length", "mm"), Axis("Fish"), [series], marks)
    caption = "Every fish measured. The gear misses small fish, so these are not the lake's shares."
    outline.charts.append(Chart("lengths", "Lengths in the survey", caption, [panel]))


def compare_sizes(outline: Outline, seen: Observed, stock: Stock) -> None:
    """Set the baseline's PSD beside the survey's, and warn if they are far apart."""
    if not (sizes := seen.sizes):
        return
    psd, preferred = (seen.percent(least, sizes.stock) for least in sizes[1:3])
    if not psd or not preferred:
        return
    baseline = stock.psd(sizes)
    outline.findings.append(
        f"The survey's PSD is {psd.value:.0f} (95% interval {psd.lower:.0f} to {psd.upper:.0f}) "
        f"and its PSD-P {preferred.value:.0f}. The baseline's PSD is about {baseline:.0f}."
    )
    if abs(psd.value - baseline) > PSD_TOLERANCE:
        outline.account.warnings.append(
            f"The survey's PSD is {psd.value:.0f}, but the baseline's is about {baseline:.0f}. "
            + _likely_reason(outline, seen, stock, sizes, psd)
        )


def _likely_reason(
    outline: Outline, seen: Observed, stock: Stock, sizes: SizeCategories, psd: Estimate
) -> str:
    baseline, catch, life = stock.psd(sizes), seen.catch, stock.life
    if psd.lower <= baseline <= psd.upper:
        return f"That may be chance: only {seen.count(sizes.stock)} fish were of stock length."
    if baseline > psd.value:
        return (
            "Likely reasons are a strong young year class, gear that misses large fish, or young "
            "fish that had grown to stock length since 1 January, the date of the baseline's PSD."
        )
    if not catch or not life.is_fitted:
        return (
            "The gear may miss small fish, or the assumed growth or mortality may be wrong. Ages "
            "from fish of all sizes would tell."
        )
    peak = float(life.length(catch.peak))
    if catch.peak > 1 and float(life.length(catch.peak - 1)) * (1 + life.length_cv) > sizes.stock:
        reason = (
            f"The catch peaks only at age {catch.peak} (about {outline.in_words(peak)}), so the "
            "gear likely misses smaller fish, or recent year classes are weak."
        )
    else:
        reason = (
            "Likely reasons are uneven year classes, gear that favours large fish, or growth "
            "since 1 January, the date of the baseline's PSD."
        )
    if stock.kept < 0.95 * float(life.length(catch.first)):
        reason += (
            f" Also, F comes from ages {catch.first} and over, and was extended to younger fish, "
            f"from {outline.in_words(stock.kept)}. If anglers keep only longer ones, raise "
            "fishing.acceptable_length or enter today's minimum."
        )
    return reason
