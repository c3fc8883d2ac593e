import re
import shutil

import pytest

import flatmo
from tests.outside import ROOT

PAGES = sorted(ROOT.glob("docs/*.md"))


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/transformations.md"])
def test_the_python_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "corpus" / "van_der_pol", tmp_path / "corpus" / "van_der_pol")
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    names = {}
    exec("\n".join(examples), names)
    assert isinstance(names["model"], flatmo.Model)


def test_the_readme_lists_every_page_and_every_link_leads_somewhere():
    assert all(f"(docs/{page.name})" in (ROOT / "README.md").read_text() for page in PAGES)
    for page in (ROOT / "README.md", *PAGES):
        prose = re.sub(r"```.*?```|`.*?`", "", page.read_text(), flags=re.DOTALL)
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)[^)]*\)", prose):
            assert (page.parent / target).exists(), (page.name, target)


def test_ci_runs_the_readmes_test_command():
    assert (ROOT / ".ci" / "run").read_text().splitlines()[-1] + "\n" in (ROOT / "README.md").read_text()


def test_the_architecture_names_the_folders_that_there_are():
    named = set(re.findall(r"^\| `flatmo/(\w+)/`", (ROOT / "docs" / "architecture.md").read_text(), re.MULTILINE))
    assert named == {each.parent.name for each in ROOT.glob("flatmo/*/__init__.py")}
