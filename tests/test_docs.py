"""Every example in the README, in docs/ and in examples/ runs, in a scratch folder."""

import doctest
import inspect
import os
import re
import runpy
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pages_with("pycon")
def test_python_sessions(page):
    examples = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    assert doctest.DocTestRunner(optionflags=flags).run(examples).failed == 0


@pages_with("console")
def test_shell_sessions(page):
    """A command must succeed, unless it ends in a comment such as `# exit status 1`."""
    for session in blocks(page, "console"):
        for step in re.split(r"^\$ ", session, flags=re.M)[1:]:
            command, _, expected = step.partition("\n")
            stated = re.search(r"# exit status (\d+)$", command)
            done = subprocess.run(command, shell=True, capture_output=True, encoding="utf-8")
            output = done.stderr + done.stdout
            assert doctest.OutputChecker().check_output(expected, output, doctest.ELLIPSIS), output
            assert done.returncode == int(stated[1] if stated else 0), command


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.S)


def anchors(page):
    """The anchors that GitHub makes of a page's headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CHANGELOG.md"], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = re.sub(r"`[^`]*`", "", prose(page))
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def public_functions():
    packages = ["linquery", "parametric", "proximity", "blockopt"]
    for name in [*packages, *(f"{p}.plots" for p in packages), "blockopt.files", "linquery.viewer"]:
        module = import_module(name)
        yield from (getattr(module, member) for member in module.__all__)
    tree = import_module("linquery").Tree
    yield from (getattr(tree, member) for member in vars(tree) if not member.startswith("_"))


@pytest.mark.parametrize(
    "function",
    list(dict.fromkeys(filter(inspect.isroutine, public_functions()))),
    ids=lambda function: f"{function.__module__}.{function.__name__}",
)
def test_a_public_function_states_its_parameters_result_cost_and_an_example(function):
    text = inspect.getdoc(function)
    listed = re.findall(r"^    ([\w, ]+): ", text.partition("Parameters:")[2], re.M)
    described = {name for line in listed for name in line.split(", ")}
    assert described == set(inspect.signature(function).parameters) - {"self"}
    assert all(f"\n{part}" in text for part in ("Returns: ", "Cost: ", ">>> "))


def test_the_shortest_path_example():
    solution = runpy.run_path("examples/shortest_path.py")["solution"]
    assert 3 * solution.objective == 23
