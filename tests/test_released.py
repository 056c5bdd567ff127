"""What the docs, README and notebooks of release b749ea7 show is still there: names and flags.

Each line of released_api.txt is `module:name`, with the released signature if it can be called. A
default of `...` is not compared. The module `result` stands for released_objects.results().
"""

import inspect
from functools import cache, reduce
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import pytest
from released_objects import results

from blockopt.cli.arguments import parse

LINES = (Path(__file__).parent / "released_api.txt").read_text(encoding="utf-8").splitlines()
MODEL = "--dec d --relax --method npt --method megiddo --method auto --cost c"
REPORTING = "--json --encoding latin-1"
COMMANDS = [
    f"solve m {MODEL} {REPORTING} --tree t --ranges --all --certificate",
    "solve m --time-limit 1.5 --memory-limit 9",
    "solve m --parameters p --at a --duals --rhs-ranges --full-recursion",
    "regions m --parameters p --where w --plot f --tree t",
    "verify t --strict --search-time 1",
    f"replay t --cost c {REPORTING} --grow --all --certificate --time-limit 1 --jobs 2",
    "replay t --cost c --scheduler s",
    f"explore m {MODEL} {REPORTING} --tree t --restart --vary x --where a --where b",
    "explore m --tree t --max-leaves 3 --time-limit 1 --jobs 2",
    "explore m --tree t --scheduler s",
    f"verify t --model m {REPORTING}",
    "export t --to smt2 --complete -o o",
    "export t --to python --to dot --output o",
    "show t -o o",
    "show t --output o",
]


@cache
def module_named(name):
    return SimpleNamespace(**results()) if name == "result" else import_module(name)


def breaks(old, new):
    """The parameters for which some call that fits the old signature no longer means the same."""
    places = {name: k for k, name in enumerate(new)}
    for k, (name, was) in enumerate(old.items()):
        now = new.get(name)
        if (
            now is None
            or (was.kind != was.KEYWORD_ONLY and now.kind != was.kind)
            or (was.kind == was.POSITIONAL_OR_KEYWORD and places[name] != k)
            or (was.default is not was.empty and now.default is now.empty)
            or (was.default not in (was.empty, ...) and now.default != was.default)
        ):
            yield name
    for name, now in new.items():
        if name not in old and now.default is now.empty and "VAR" not in now.kind.name:
            yield name


def parameters(text):
    return inspect.signature(eval(f"lambda {text}: None")).parameters


@pytest.mark.parametrize("module", dict.fromkeys(line.partition(":")[0] for line in LINES))
def test_released_names_and_arguments(module):
    broken = []
    for line in (line for line in LINES if line.startswith(f"{module}:")):
        path, called, signature = line.partition(":")[2].partition("(")
        *owners, name = path.split(".")
        owner = reduce(getattr, owners, module_named(module))
        if not hasattr(owner, name) and name not in getattr(owner, "__dataclass_fields__", ()):
            broken.append(path)
        elif called:
            now = inspect.signature(getattr(owner, name)).parameters
            broken += [f"{path}: {name}" for name in breaks(parameters(signature[:-1]), now)]
        if not owners and name not in getattr(owner, "__all__", [name]):
            broken.append(f"{path} is not in __all__")
    assert broken == []


@pytest.mark.parametrize(
    ("now", "broken"),
    [
        ("a, b=1, c=2, *, e=4, d=3", []),
        ("a, c=2, b=1, *, d=3", ["b"]),
        ("a, b=2, *, d=3", ["b"]),
        ("a, *, b=1, d=3", ["b"]),
        ("a, b=1, *, d", ["d"]),
        ("z, b=1, *, d=3", ["a", "z"]),
    ],
)
def test_a_changed_signature_is_noticed(now, broken):
    assert list(breaks(parameters("a, b=1, *, d=3"), parameters(now))) == broken


@pytest.mark.parametrize("command", COMMANDS)
def test_released_flags(command):
    arguments = vars(parse(command.split()))
    flags = [word[2:].replace("-", "_") for word in command.split() if word.startswith("--")]
    assert all(arguments[flag] for flag in flags)
