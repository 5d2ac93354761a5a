"""Write docs/reference.md from the models' declarations: ``python tools/write_reference.py``."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from piscary.biology.size_categories import BY_HABITAT, SIZE_CATEGORIES
from piscary.models import MODEL_NAMES, model_named
from piscary.models.protocol import Metric
from piscary.scenario.curves import Curve, LengthCurve
from piscary.scenario.declarations import Declaration, declarations
from piscary.scenario.inputs import Inputs
from piscary.scenario.marks import BASES
from piscary.scenario.prose import listed
from piscary.scenario.section import Section
from piscary.scenario.timeline import Dates
from piscary.scenario.uncertain import Spread
from piscary.scenario.writing import format_value

PAGE = Path(__file__).parents[1] / "docs" / "reference.md"
OPENING = """# Scenario reference

Every key and result of every model. [Scenario files](guides/scenarios.md) explains the rules that
they share. This page is generated from the declarations by `python tools/write_reference.py`.
"""


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(f"| {' | '.join(cell.replace('|', '/') for cell in line)} |\n" for line in lines)


def rivals(sections: Iterable[type[Section]]) -> str:
    sentences = []
    for group in (group for section in sections for group in section.exclusive):
        options = ", ".join(" with ".join(f"`{key}`" for key in each) for each in group.options)
        sentences.append(f" Give {'one' if group.needed else 'at most one'} of {options}.")
    return "".join(sentences)


def row(key: Declaration) -> list[str]:
    default = "required" if key.required else ""
    if key.default not in (None, ""):
        default = f"`{format_value(key.default)}`"
    if key.reader:
        return [f"`{key.path}`", key.meaning, key.expects, default]
    if issubclass(key.sections[0], Curve):
        return [f"`{key.path}`", key.meaning, "a [curve](#curves)", default]
    kind = "named tables" if key.named else "a table"
    return [f"`{key.path}`", key.meaning + rivals(key.sections[:1]), kind, default]


def keys(section: type[Section], leave_out: Iterable[str] = ()) -> str:
    every = [each for each in declarations(section) if each.path not in leave_out]
    curves = tuple(
        f"{each.path}." for each in every if each.sections and issubclass(each.sections[0], Curve)
    )
    rows = (row(each) for each in every if not each.path.startswith(curves))
    listing = table(("Key", "Meaning", "Takes", "Default"), rows)
    return f"{rivals([section]).strip()}\n\n{listing}".lstrip()


def metrics(each: Iterable[Metric]) -> str:
    return table(("Metric", "Unit", "Meaning"), ((f"`{m.name}`", m.unit, m.meaning) for m in each))


def parts() -> Iterator[str]:
    yield OPENING
    yield "Models: " + ", ".join(f"[{name}](#{name})" for name in MODEL_NAMES) + ".\n"
    yield from ("## Every model\n", keys(Inputs))
    yield from ("### Curves\n", "Only a curve of length takes `logistic`, and it stops at 1.\n")
    yield keys(LengthCurve)
    yield from ("### An entry of `[uncertain]`\n", keys(Spread))
    yield from ("### The dates in `[changes.NAME]`\n", keys(Dates))
    yield "### An entry of `[marks]`\n"
    yield (
        '`"PATH" = "BASIS: NOTE"` or `"PATH" = { BASIS = "NOTE", for = VALUE }`, where the basis '
        f"is {listed(reversed(BASES), 'or')}. See "
        "[where values came from](guides/scenarios.md#where-values-came-from).\n"
    )
    for name in MODEL_NAMES:
        model = model_named(name)
        yield f"## {name}\n"
        yield f"See [{model.title}](models/{name}.md).\n"
        yield keys(model.inputs_type, Inputs.model_fields)
        if datable := sorted(model.inputs_type.datable):
            yield f"Dated changes may touch: {', '.join(f'`{path}`' for path in datable)}.\n"
        yield from (f"### Results of {name}\n", metrics(model.metrics))
        if model.age_metrics:
            yield from ("By age:\n", metrics(model.age_metrics))
    yield "## Size categories\n"
    yield (
        "The least length of each category, in mm: each source's metric values, checked against "
        "the\n"
        "compilation in the R package FSA. Brown trout and striped bass are the values for lakes.\n"
    )
    yield 'To choose by habitat, name the species as it is listed here: `"Brown Trout (stream)"`.\n'
    by_habitat = {
        f"{species} ({habitat})": categories
        for species, habitats in BY_HABITAT.items()
        for habitat, categories in habitats.items()
    }
    every = sorted((SIZE_CATEGORIES | by_habitat).items())
    yield table(
        ("Species", "Stock", "Quality", "Preferred", "Memorable", "Trophy", "Source"),
        ((species, *map(str, categories)) for species, categories in every),
    )


def page() -> str:
    return "\n".join(parts())


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
