"""The command line's grammar. It imports nothing heavy, so that --help answers at once."""

from __future__ import annotations

import sys
from argparse import Action, ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from collections.abc import Iterable, Sequence
from typing import Any, NoReturn

from blockopt.cli.output import Exit
from linquery.support.names import printable

_COMMANDS = {
    "solve": "solve a model and record its comparisons",
    "replay": "answer for new costs from a stored tree",
    "explore": "build the tree of a model for all costs",
    "regions": "find the solution for all values of a few parameters",
    "verify": "check what a tree claims, trusting no solver",
    "export": "write a tree, or the proof of one answer, in another language",
    "show": "write a tree as an interactive page",
}


def parse(argv: Sequence[str] | None) -> Namespace:
    """The arguments. A mistake ends the process with one line and exit status 2."""
    parser = _Parser(
        prog="linquery",
        description="Solve block-structured linear and integer programs exactly, learning about "
        "the costs only by linear queries, and replay or verify the recorded decisions.",
        epilog="Exit status: 0 an answer, 1 a check failed, 2 bad input, 3 a limit was reached.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, purpose in _COMMANDS.items():
        commands.add_parser(name, help=purpose, description=purpose.capitalize() + ".")
    _add_options(list(commands.choices.values()))
    words = list(sys.argv[1:] if argv is None else argv)
    for k in reversed(range(1, len(words))):  # or -1<=t would be taken for an option
        if words[k - 1] == "--where" and not words[k].startswith("--"):
            words[k - 1 : k + 1] = [f"--where={words[k]}"]
    return parser.parse_args(words)


def _add_options(commands: Sequence[ArgumentParser]) -> None:
    """Give the parsers of `_COMMANDS` their options, in the order in which --help lists them."""
    solve, replay, explore, regions, verify, export, show = commands
    modelling, answering, growing = [solve, explore, regions], [solve, replay], [explore, regions]
    regions.set_defaults(method="auto", full_recursion=False, at=None)
    export.set_defaults(json=False)
    show.set_defaults(json=False, command="export", to="html", complete=False, at=None)

    # What is read
    _option(modelling, "model", "MODEL", "an LP or MPS file, gzipped or not")
    _option([replay, verify, export, show], "tree", "TREE", None)
    _option(modelling, "--dec", "FILE", "a .dec or .blk file (default: detect the blocks)")
    _flag(modelling, "--relax", "drop integrality")
    _option(modelling, "--cost", "FILE", "costs in place of the model's: CSV, JSON or .xlsx")
    _option([verify], "--model", "FILE", "also check that the tree answers this")
    _flag([verify], "--relax", "or the model's relaxation")
    _option([verify], "--cost", "FILE", "with these costs in place of the model's")
    _option([verify], "--parameters", "FILE", "and with these parameters")
    _values([verify], "at these values of them (default: 0)")
    numbers = "take long decimals as they stand, or as rounded floats (default: stop if it matters)"
    _option([*modelling, verify], "--numbers", None, numbers, choices=("exact", "float"))
    _option([solve], "--start", "FILE", "judge this solution of another solver, and start from it")

    # Which costs vary
    new = replay.add_mutually_exclusive_group(required=True)
    _option([new], "--cost", "FILE", "new costs, or a table of many vectors")
    _values([new], "new values of parameters or costs")
    moving = [each.add_mutually_exclusive_group(required=each is regions) for each in growing]
    table = "a table name,t1,t2,... of what each adds to the costs"
    _option([solve, *moving], "--parameters", "FILE", table)
    _option(moving, "--vary", "X1,X2", "vary only the costs of these variables")
    _values([solve, explore], "the values of the parameters (default: 0)")
    where = 'a condition on the costs or parameters, such as "x + 2 y <= 5"; may be repeated'
    _option(growing, "--where", "ROW", where, action="append", default=[])

    # How the work is done
    linear = "auto", "megiddo", "npt"
    methods = "auto is the fast linear algorithm; megiddo and npt follow the paper"
    _option([explore], "--method", None, methods, choices=linear, default="auto")
    methods += "; guided reads the costs, and is the fastest on large models"
    _option([solve], "--method", None, methods, choices=(*linear, "guided"), default="auto")
    full = "megiddo, npt: on an LP with any number of linking rows, and within its blocks too"
    _flag([solve, explore], "--full-recursion", full)
    parallel = [each.add_mutually_exclusive_group() for each in (replay, *growing)]
    _option(parallel, "--jobs", "N", "work in N processes", type=_count)
    _option(parallel, "--scheduler", "ADDRESS", "work on this Dask cluster")
    strict = 'fail unless the verdict is "proved"; with --no-strict, only if it is "invalid"'
    verify.add_argument("--strict", action=BooleanOptionalAction, default=True, help=strict)

    # What is written
    _option([solve], "--tree", "OUT", "write the comparison tree (gzipped if .gz)")
    continued = "the tree's file; one of the same task is continued, or used again"
    _option([explore], "--tree", "OUT", continued, required=True)
    _option([regions], "--tree", "OUT", continued)
    _flag(growing, "--restart", "do not use the tree that is there")
    _flag([replay], "--grow", "add new paths to the tree's file")
    _option([replay], "-o --output", "OUT", "write a CSV row for each scenario")
    _option([regions], "--plot", "FILE", "draw the result as .png, .svg or .pdf")
    export.add_argument("--to", required=True, choices=("smt2", "vipr", "python", "dot"))
    _values([export], "vipr: the costs or parameters to prove the answer for (default: the tree's)")
    _flag([export], "--complete", "smt2: also claim that no c takes an open branch")
    _option([export, show], "-o --output", "OUT", "a file, or - for standard output", required=True)
    writing = [*answering, *growing, export, show]
    _flag(writing, "--force", "replace the output file, whatever it holds")

    # What is printed
    _flag([*answering, *growing], "--all", "print long lists in full")
    _flag(answering, "--ranges", "show how far each cost can move")
    _flag(answering, "--rhs-ranges", "show how far each right-hand side can move")
    _flag(answering, "--duals", "show duals and reduced costs")
    _flag(answering, "--certificate", "show those, and the duals and objective in c")
    _flag([*answering, *growing, verify], "--json", "print one JSON object")
    _option([*answering, *growing, verify], "--encoding", "NAME", "of text that is not Unicode")

    # Limits
    _option([solve], "--gap", "G", "stop within this fraction of a proved bound, such as 0.01")
    _option([explore], "--max-leaves", "N", "stop at this many leaves", type=_count)
    most = "stop at this many regions"
    _option([regions], "--max-regions --max-leaves", "N", most, type=_count, dest="max_leaves")
    search = "for seeking a counterexample to what cannot be proved (default: 10)"
    _option([verify], "--search-time", "SECONDS", search, type=_seconds)
    _option(commands, "--time-limit", "SECONDS", "stop after this", type=_seconds)
    memory = "stop at this much memory (default: three quarters of the machine's)"
    _option(commands, "--memory-limit", "MB", memory, type=_count)


def _option(
    parsers: Iterable[Any], names: str, value: str | None, purpose: str | None, **more: Any
) -> None:
    """Add an argument to some commands or groups. `value` is what --help calls its value."""
    for parser in parsers:
        parser.add_argument(*names.split(), metavar=value, help=purpose, **more)


def _flag(parsers: Iterable[Any], name: str, purpose: str) -> None:
    for parser in parsers:
        parser.add_argument(name, action="store_true", help=purpose)


def _values(parsers: Iterable[Any], purpose: str) -> None:
    _option(parsers, "--at", "T1=1/2,T2=3", purpose, action="append")


def _count(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 19 and int(text) > 0):
        raise ArgumentTypeError(f'"{text}" is not a positive integer')
    return int(text)


def _seconds(text: str) -> float:
    try:
        if 0 <= float(text) < 1e9:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f'"{text}" is not a number of seconds')


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(Exit.BAD_INPUT, f"{self.prog}: {printable(message)} (see {self.prog} --help)\n")


class _Version(Action):
    def __call__(self, parser: ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        sys.stdout.write(f"linquery {version('linquery')}\n")
        parser.exit()
