"""The manual's commands and examples run, and its links lead somewhere."""

import re
import shlex

import pytest

from app.cli.main import COMMANDS
from tests.support.data import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    return re.findall(r"^```(console|python)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_the_examples_run(page, demo, cli, monkeypatch):
    monkeypatch.chdir(demo.folder.parent)
    scope = {}
    for kind, text in examples(page):
        if kind == "python":
            exec(compile(text, page.name, "exec"), scope)
            continue
        for line in re.findall(r"^\$ (.*)", text.replace("\\\n", " "), re.M):
            program, *words = shlex.split(line, comments=True)
            assert program == "kinelab"
            outcome = cli(*words)
            assert outcome.status == 0, f"{line}\n{outcome.err}"


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    linked = {}
    for page in PAGES:
        for target, heading in re.findall(
            r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
        ):
            path = (page.parent / target).resolve() if target else page
            assert path.exists(), f"{page.name} links to {target}"
            linked.setdefault(page, set()).add(path)
            if heading:
                titles = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
                assert heading in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles], (
                    page.name
                )
    assert set(PAGES[1:]) <= linked[PAGES[0]]


def test_every_command_is_in_the_reference():
    text = (ROOT / "docs" / "command-line.md").read_text(encoding="utf-8")
    assert [name for name in COMMANDS if f"| `{name} " not in text] == []
