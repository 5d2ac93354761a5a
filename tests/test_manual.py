"""The manual's commands run as written, its links lead somewhere, and its reference is current."""

import re
import shlex
from pathlib import Path

import pytest
import write_reference

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def read(page):
    return page.read_text(encoding="utf-8")


def run_line(cli, line):
    program, *arguments = shlex.split(line.removeprefix("$ "))
    assert program == "piscary", line
    saved = arguments[-1] if arguments[-2:-1] == [">"] else None
    ran = cli(*(arguments[:-2] if saved else arguments))
    assert ran.status == 0, f"{line}\n{ran.err}"
    if saved:
        Path(saved).write_text(ran.out, encoding="utf-8")


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if re.search("```(console|python)", read(page))],
    ids=lambda page: page.stem,
)
def test_the_commands_on_a_page_work(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "manual"}
    for language, body in BLOCK.findall(read(page)):
        first, _, rest = body.partition("\n")
        if first.startswith("# file: "):
            path = Path(first.removeprefix("# file: "))
            path.parent.mkdir(exist_ok=True)
            path.write_text(rest, encoding="utf-8")
        elif language == "python":
            exec(compile(body, str(page), "exec"), names)
        elif language == "console":
            for line in body.replace("\\\n", " ").splitlines():
                run_line(cli, line)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", read(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", read(page)):
            linked = page.parent / target if target else page
            assert linked.exists(), (page, target)
            assert not anchor or anchor in anchors(linked), (page, anchor)
        assert page == PAGES[0] or page.relative_to(ROOT).as_posix() in read(PAGES[0])


def test_the_reference_is_current():
    assert read(write_reference.PAGE) == write_reference.page(), "run tools/write_reference.py"


def test_ci_runs_the_readmes_test_command():
    (command,) = re.findall(r"^python3 .*pytest.*", read(PAGES[0]), re.MULTILINE)
    assert command in read(ROOT / ".ci" / "run")
