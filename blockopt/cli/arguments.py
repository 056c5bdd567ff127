"""The command line's grammar. It imports nothing heavy, so that --help answers at once."""

from __future__ import annotations

import sys
from argparse import (
    Action,
    ArgumentParser,
    ArgumentTypeError,
    BooleanOptionalAction,
    Namespace,
    _ActionsContainer,
)
from collections.abc import Sequence
from typing import Any, NoReturn

from blockopt.cli.output import Exit
from linquery.support.names import printable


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

    def command(name: str, purpose: str) -> ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose.capitalize() + ".")

    solve = command("solve", "solve a model and record its comparisons")
    _model_options(solve)
    _method_options(solve, may_read_costs=True)
    _parameters_option(solve)
    solve.add_argument("--start", metavar="FILE", help="judge this solution of another solver")
    solve.add_argument("--tree", metavar="OUT", help="write the comparison tree (gzipped if .gz)")
    _answer_options(solve)

    replay = command("replay", "answer for new costs from a stored tree")
    replay.add_argument("tree", metavar="TREE")
    new = replay.add_mutually_exclusive_group(required=True)
    new.add_argument("--cost", metavar="FILE", help="new costs, or a table of many vectors")
    _values_option(new, "new values of parameters or costs")
    replay.add_argument("--grow", action="store_true", help="add new paths to the tree's file")
    replay.add_argument("-o", "--output", metavar="OUT", help="write a CSV row for each scenario")
    _answer_options(replay)
    _parallel_options(replay)

    explore = command("explore", "build the tree of a model for all costs")
    _growing_options(explore, for_regions=False)
    _method_options(explore, may_read_costs=False)

    regions = command("regions", "find the solution for all values of a few parameters")
    _growing_options(regions, for_regions=True)
    regions.add_argument("--plot", metavar="FILE", help="draw the result as .png, .svg or .pdf")
    regions.set_defaults(method="auto", full_recursion=False, at=None)

    verify = command("verify", "check what a tree claims, trusting no solver")
    verify.add_argument("tree", metavar="TREE")
    verify.add_argument("--model", metavar="FILE", help="also check that the tree answers this")
    verify.add_argument("--relax", action="store_true", help="or the model's relaxation")
    verify.add_argument("--cost", metavar="FILE", help="with these costs in place of the model's")
    verify.add_argument("--parameters", metavar="FILE", help="and with these parameters")
    _values_option(verify, "at these values of them (default: 0)")
    _numbers_option(verify)
    verify.add_argument(
        "--strict",
        action=BooleanOptionalAction,
        default=True,
        help='fail unless the verdict is "proved"; with --no-strict, only if it is "invalid"',
    )
    verify.add_argument(
        "--search-time",
        type=_seconds,
        metavar="SECONDS",
        help="for seeking a counterexample to what cannot be proved (default: 10)",
    )

    for reporting in (solve, replay, explore, regions, verify):
        reporting.add_argument("--json", action="store_true", help="print one JSON object")
        reporting.add_argument("--encoding", metavar="NAME", help="of text that is not Unicode")

    export = command("export", "write a tree in another language")
    export.add_argument("--to", required=True, choices=("smt2", "python", "dot"))
    export.add_argument(
        "--complete", action="store_true", help="smt2: also claim that no c takes an open branch"
    )
    show = command("show", "write a tree as an interactive page")
    show.set_defaults(command="export", to="html", complete=False)
    for writing in (export, show):
        writing.add_argument("tree", metavar="TREE")
        writing.add_argument(
            "-o", "--output", required=True, metavar="OUT", help="a file, or - for standard output"
        )
        writing.set_defaults(json=False)
    for writing in (solve, replay, explore, regions, export, show):
        writing.add_argument(
            "--force", action="store_true", help="replace the output file, whatever it holds"
        )
    for each in commands.choices.values():
        each.add_argument("--time-limit", type=_seconds, metavar="SECONDS", help="stop after this")
        each.add_argument(
            "--memory-limit",
            type=_count,
            metavar="MB",
            help="stop at this much memory (default: three quarters of the machine's)",
        )
    words = list(sys.argv[1:] if argv is None else argv)
    for k in reversed(range(1, len(words))):  # or -1<=t would be taken for an option
        if words[k - 1] == "--where" and not words[k].startswith("--"):
            words[k - 1 : k + 1] = [f"--where={words[k]}"]
    return parser.parse_args(words)


def _model_options(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="an LP or MPS file, gzipped or not")
    parser.add_argument(
        "--dec", metavar="FILE", help="a .dec or .blk file (default: detect the blocks)"
    )
    parser.add_argument("--relax", action="store_true", help="drop integrality")
    parser.add_argument(
        "--cost", metavar="FILE", help="costs in place of the model's: CSV, JSON or .xlsx"
    )
    _numbers_option(parser)


def _method_options(parser: ArgumentParser, may_read_costs: bool) -> None:
    _values_option(parser, "the values of the parameters (default: 0)")
    parser.add_argument(
        "--method",
        choices=("auto", "megiddo", "npt", *["guided"] * may_read_costs),
        default="auto",
        help="auto is the fast linear algorithm; megiddo and npt follow the paper"
        + "; guided reads the costs, and is the fastest on large LPs" * may_read_costs,
    )
    parser.add_argument(
        "--full-recursion",
        action="store_true",
        help="megiddo, npt: on an LP with any number of linking rows, and within its blocks too",
    )


def _parameters_option(parser: _ActionsContainer) -> None:
    parser.add_argument(
        "--parameters", metavar="FILE", help="a table name,t1,t2,... of what each adds to the costs"
    )


def _values_option(parser: _ActionsContainer, purpose: str) -> None:
    parser.add_argument("--at", action="append", metavar="T1=1/2,T2=3", help=purpose)


def _growing_options(parser: ArgumentParser, for_regions: bool) -> None:
    _model_options(parser)
    moving = parser.add_mutually_exclusive_group(required=for_regions)
    _parameters_option(moving)
    moving.add_argument("--vary", metavar="X1,X2", help="vary only the costs of these variables")
    parser.add_argument(
        "--where",
        action="append",
        default=[],
        metavar="ROW",
        help='a condition on the costs or parameters, such as "x + 2 y <= 5"; may be repeated',
    )
    parser.add_argument(
        "--tree",
        required=not for_regions,
        metavar="OUT",
        help="the tree's file; one of the same task is continued, or used again",
    )
    parser.add_argument("--restart", action="store_true", help="do not use the tree that is there")
    parser.add_argument(
        *["--max-regions"] * for_regions,
        "--max-leaves",
        dest="max_leaves",
        type=_count,
        metavar="N",
        help=f"stop at this many {'regions' if for_regions else 'leaves'}",
    )
    parser.add_argument("--all", action="store_true", help="print long lists in full")
    _parallel_options(parser)


def _answer_options(parser: ArgumentParser) -> None:
    parser.add_argument("--all", action="store_true", help="print long lists in full")
    parser.add_argument("--ranges", action="store_true", help="show how far each cost can move")
    parser.add_argument(
        "--rhs-ranges", action="store_true", help="show how far each right-hand side can move"
    )
    parser.add_argument("--duals", action="store_true", help="show duals and reduced costs")
    parser.add_argument(
        "--certificate", action="store_true", help="show those, and the duals and objective in c"
    )


def _numbers_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--numbers",
        choices=("exact", "float"),
        help="take long decimals as they stand, or as rounded floats (default: stop if it matters)",
    )


def _parallel_options(parser: ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=_count, metavar="N", help="work in N processes")
    where.add_argument("--scheduler", metavar="ADDRESS", help="work on this Dask cluster")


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
