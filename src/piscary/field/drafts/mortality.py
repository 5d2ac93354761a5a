"""Natural and fishing mortality, and the sizes that anglers take, for a drafted scenario."""

import math
from dataclasses import replace

import numpy as np

from piscary.biology.size_categories import SizeCategories
from piscary.field.drafts.curves import VON_BERTALANFFY
from piscary.field.drafts.growth import Life
from piscary.field.drafts.observed import PSD_TOLERANCE, Observed
from piscary.field.drafts.outline import Outline, figures, first_clause
from piscary.field.drafts.stock import HOOKING_MORTALITY, Stock
from piscary.field.estimates import UnsupportedError
from piscary.field.fits import mortality, natural_mortality
from piscary.field.fits.mortality import CatchFit, RatesError
from piscary.field.records import Records
from piscary.scenario.prose import counted

_MOST_NATURAL = 0.75
_NATURAL_CV = 0.25
_FEWEST_TO_MATCH = 20
_CLOSE_PSD = 10
_FARTHEST_FACTOR = 2.0


def fit_total(outline: Outline, aged: Records | None, life: Life) -> CatchFit | None:
    outline.remarks["natural_mortality"] = "The survey gives no estimate of total mortality."
    if aged is None:
        return None
    try:
        try:
            fitted, method = mortality.estimate(aged, "chapman-robson"), "Chapman-Robson"
        except RatesError:
            fitted, method = mortality.estimate(aged, "catch-curve"), "a catch curve"
    except UnsupportedError as error:
        if life.is_fitted:
            outline.account.warnings.append(f"Total mortality is assumed: {first_clause(error)}.")
        return None
    z = fitted["z"]
    outline.show(mortality.KIND, fitted)
    outline.findings.append(
        f"{fitted.summary[:-1]} (95% interval of Z: {max(z.lower, 0):.2f} to {z.upper:.2f})."
    )
    outline.remarks["natural_mortality"] = (
        f"Total mortality is fitted by {method}: {fitted.summary[:-1]}; SE {z.se:.2g}. "
        "A survey cannot tell how much of it is natural and how much is fishing."
    )
    return fitted


def _from_life_history(outline: Outline, life: Life) -> tuple[float, str]:
    """M, and where it came from."""
    history: dict[str, float] = {"max_age": life.oldest}
    # Where either was held, linf and k mean little by themselves.
    if all(
        each.curve.method == VON_BERTALANFFY and each.held.keys() <= {"t0"} for each in life.growths
    ):
        linf, k, _ = np.mean([each.curve.parameters for each in life.growths], axis=0)
        history |= {"k": float(k), "linf": float(linf)}
    fitted = natural_mortality.from_options({}, "all", history)
    outline.repeat_warnings(fitted)
    *rates, median = (each.value for each in fitted.estimates)
    return median, (
        f"the median of {counted(len(rates), 'life-history estimator')} "
        f"({min(rates):.2f} to {max(rates):.2f})"
        + ", from the oldest age alone"
        * ("k" not in history)
    )


def draft_mortality(outline: Outline, seen: Observed, life: Life) -> Stock:
    natural, source = _from_life_history(outline, life)
    if seen.catch:
        z = seen.catch["z"]
        if natural > _MOST_NATURAL * z.value:
            source = f"{_MOST_NATURAL:.0%} of Z, since life history gives as much as {natural:.2f}"
            natural = _MOST_NATURAL * z.value
        fishing, rest = z.value - natural, f"the fitted Z of {z.value:.3g}, less M"
        error = min(math.hypot(z.se, _NATURAL_CV * natural) / fishing, 0.6)
    else:
        fishing, rest, error = natural / 2, "half of M", 0.6
    vulnerable, why = 0.4 * life.large, "40% of an old fish's length"
    if seen.sizes and seen.sizes.stock <= 0.55 * life.large:
        vulnerable, why = seen.sizes.stock, f"stock length, from {seen.sizes.source}"
    stock = _resembling(seen, Stock(life, figures(natural), figures(fishing), *[vulnerable] * 2))
    factor = stock.natural / figures(natural)
    if factor != 1:
        source = f"to suit the survey's lengths, {factor:.2g} times {source}"
    spread = figures(math.hypot(_NATURAL_CV, math.log(factor) / 2), 2)
    outline.add("natural_mortality.instantaneous", stock.natural, "assumed", source)
    outline.add("fishing.instantaneous", stock.fishing, "assumed", rest)
    for section, cv, comment in (
        ("natural_mortality", spread, "life history is a rough guide"),
        ("fishing", figures(error, 2), "the errors of Z and M together, up to 0.6"),
    ):
        outline.add(f"uncertain.{section}.instantaneous", {"cv": cv}, "assumed", comment)
    outline.findings.append(
        f"The split into natural mortality (M = {stock.natural:g}) and fishing (F = "
        f"{stock.fishing:g}) is assumed. What a limit does depends heavily on it."
    )
    _write_anglers(outline, stock, why)
    return stock


def _resembling(seen: Observed, usual: Stock) -> Stock:
    """The least change to what is assumed that brings the PSD near the survey's.

    Anglers may keep only longer fish: up to quality length, and never past the fish whose deaths
    the catch curve measured. Bolder changes are made only if they succeed, since otherwise the
    survey's gear is the likelier cause.
    """
    life, published = usual.life, seen.sizes
    sizes = published or SizeCategories(*life.large * np.array([0.4, 0.6, 0.8, 0.9, 1]))
    if seen.count(sizes.stock) < _FEWEST_TO_MATCH:
        return usual
    target = 100 * seen.count(sizes.quality) / seen.count(sizes.stock)

    def miss(stock: Stock) -> float:
        return abs(target - stock.psd(sizes))

    def keeping(longest: float) -> Stock:
        """The shortest kept length, up to this, that comes close; or else the closest."""
        if target < usual.psd(sizes):
            return usual
        if seen.catch and life.is_fitted:
            longest = min(longest, float(life.length(seen.catch.first)))
        lengths = np.linspace(usual.kept, min(longest, 0.75 * life.large), 9)[1:].round()
        return closest(
            [usual, *(replace(usual, kept=float(each)) for each in lengths if each > usual.kept)]
        )

    def closest(stocks: list[Stock]) -> Stock:
        return min(stocks, key=lambda each: max(miss(each), _CLOSE_PSD))

    if miss(usual) <= _CLOSE_PSD:
        return usual
    modest = keeping(sizes.quality)
    if miss(modest) <= PSD_TOLERANCE or not published:
        return modest
    if seen.catch:
        bold = keeping((sizes.quality + sizes.preferred) / 2)
    else:
        factors = np.geomspace(1, _FARTHEST_FACTOR ** np.sign(modest.psd(sizes) - target), 8)
        rates = [(figures(each * usual.natural), figures(each * usual.fishing)) for each in factors]
        bold = closest([replace(modest, natural=m, fishing=f) for m, f in rates])
    return bold if miss(bold) <= PSD_TOLERANCE else modest


def _write_anglers(outline: Outline, stock: Stock, why_vulnerable: str) -> None:
    outline.remarks["fishing"] = (
        "If tags or a creel survey gave the share of legal fish harvested, put "
        "measured_exploitation in place of instantaneous."
    )
    vulnerable = outline.length(stock.vulnerable)
    outline.add("fishing.vulnerable_length", vulnerable, "assumed", why_vulnerable)
    keeps = "anglers keep every legal fish"
    if stock.kept > stock.vulnerable:
        keeps += " of acceptable length"
        outline.add(
            "fishing.acceptable_length",
            outline.length(stock.kept),
            "assumed",
            "suits the survey's sizes; remove it if today's minimum is the cause",
        )
        outline.account.notes.append(
            f"The survey has more large fish than the harvest of small ones would leave, so "
            f"anglers are assumed to keep none under {outline.in_words(stock.kept)}. A minimum "
            "below that does nothing; fishing.acceptable_length changes it."
        )
    comment = "the share of released fish that die"
    outline.add("fishing.hooking_mortality", HOOKING_MORTALITY, "assumed", comment)
    outline.add("fishing.voluntary_release", 0.0, "assumed", keeps)
    outline.add(
        "uncertain.fishing.hooking_mortality",
        [0.03, 0.2],
        "assumed",
        "it varies with gear and heat",
    )
