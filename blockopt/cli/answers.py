"""An answer with its ranges, as JSON and as text, and the lists that all commands print."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any

from blockopt.cli.output import print_json, print_lines
from linquery.display.results import work_display
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.outputs.named import NamedAnswer
from linquery.outputs.plain import plain
from linquery.program import Answer, Program
from linquery.rationals import Rational, format_rational
from linquery.support.text import number_text

if TYPE_CHECKING:
    from blockopt.sensitivity.ranging import Ranges

SHOWN = 30
"""The entries of a list that are printed without --all: about a screenful."""
_IN_A_LINE = 8  # values, without --all


def check_ranges(program: Program, arguments: Namespace) -> None:
    """Fail before the work if the program has no such ranges."""
    if arguments.rhs_ranges and program.integer:
        raise InputError("--rhs-ranges is for linear programs; --relax drops integrality")


def find_ranges(
    found: dict[str, Ranges], result: Any, arguments: Namespace, monitor: Monitor
) -> None:
    """Add the ranges that will be shown, by their JSON key. A limit leaves the finished ones."""
    shown = None if arguments.all or arguments.json else SHOWN
    if result.status == "optimal" and arguments.ranges:
        from blockopt.sensitivity.ranging import each_cost_range

        each = each_cost_range(result, result.symbols[0][:shown], monitor)
        monitor.enforce(partial(found.setdefault("ranges", {}).update, each))
    if result.status == "optimal" and arguments.rhs_ranges:
        from blockopt.sensitivity.rhs_ranging import each_rhs_range

        each = each_rhs_range(result, result._row_names[:shown], monitor)
        monitor.enforce(partial(found.setdefault("rhs_ranges", {}).update, each))


def print_answer(
    result: NamedAnswer,
    ranges: dict[str, Ranges],
    arguments: Namespace,
    data: dict[str, Any],
    lines: Iterable[str],
) -> None:
    """Print a result with its ranges, and with a command's own JSON `data` or `lines` of text."""
    if arguments.json:
        print_json(answer_data(result, arguments) | data | plain(ranges))
    else:
        forms = _forms(result, arguments)
        details = _details(result, forms, arguments)
        ends = _range_lines(ranges, result, arguments.all)
        print_lines([*_summary(result, forms), *lines, *details, *ends])


def answer_data(result: NamedAnswer, arguments: Namespace) -> dict[str, Any]:
    """The JSON object of a result."""
    forms, names = _forms(result, arguments), result.symbols[0]
    data = result._data(format_rational, arguments.duals or forms is not None, False)
    if forms is not None and forms.objective is not None:
        data["objective_form"] = forms.objective.format(names)
    if forms is not None and forms.duals is not None:
        rows = zip(result._row_names, forms.duals)
        data["dual_forms"] = {name: y.format(names) for name, y in rows if y}
    return data


def _forms(result: Any, arguments: Namespace) -> Answer | None:
    """The answer in c of a solution or a replay, if --certificate asks for it."""
    if not arguments.certificate:
        return None
    forms: Answer = result.answer if arguments.command == "solve" else result.symbolic
    return forms


def _summary(result: NamedAnswer, forms: Answer | None) -> Iterator[str]:
    yield field("status", result.status)
    if result.at is not None:
        yield field("at", ", ".join(f"{name} = {a}" for name, a in result.at.items()))
    if result.objective is not None:
        yield field("objective", number_text(result.objective))
    if forms is not None and forms.objective is not None:
        yield field("", "= " + forms.objective.format(result.symbols[0]))
    if result.proof is not None:
        yield field("proof", result.proof)
    yield field("work", work_display(result.stats))


def _details(result: NamedAnswer, forms: Answer | None, arguments: Namespace) -> Iterator[str]:
    """The point, and whatever proves the status."""
    answer, names, everything = result._answer, result.program.names, arguments.all
    if answer.x is not None:
        title = "solution" if answer.ray is None else "a feasible point"
        yield from vector_lines(title, names, answer.x, everything)
    if answer.ray is not None:
        yield from vector_lines("an improving ray", names, answer.ray, everything)
    if answer.farkas is not None and any(answer.farkas):
        title = "multipliers of the rows that contradict the bounds"
        yield from vector_lines(title, result._row_names, answer.farkas, everything)
    elif answer.farkas is not None:
        yield from ("", "some variable or row has a lower bound above its upper bound")
    if (arguments.duals or forms is not None) and result.reduced_costs is not None:
        yield from _dual_lines(result, forms and forms.duals, everything)
        reduced = list(result.reduced_costs.values())
        yield from vector_lines("reduced costs", names, reduced, everything)
    elif arguments.duals and answer.status == "optimal":
        yield from ("", "an integer program has no duals; --relax gives those of its LP")


def _dual_lines(result: NamedAnswer, forms: Any, everything: bool) -> Iterator[str]:
    values, names, row_names = result.duals or (), result.symbols[0], result._row_names
    used = [i for i, y in enumerate(forms or values) if y]
    texts = (
        number_text(values[i]) + (f" = {forms[i].format(names)}" if forms else "") for i in used
    )
    rows = zip(map(row_names.__getitem__, used), texts)
    return table("duals (zeros left out)", rows, len(used), everything)


def _range_lines(ranges: dict[str, Ranges], result: NamedAnswer, everything: bool) -> Iterator[str]:
    """A table for each kind of range."""
    moving = "costs" if result.at is None else "values"
    kinds = {
        "ranges": (f"{moving} at which the solution stays optimal", result.symbols[0]),
        "rhs_ranges": ("right-hand sides at which the duals stay optimal", result.program.rows),
    }
    for key, found in ranges.items():
        rows = ((name, " to ".join(ends_text(*ends))) for name, ends in found.items())
        yield from table(kinds[key][0], rows, len(kinds[key][1]), everything)


def ends_text(low: Rational | None, high: Rational | None) -> tuple[str, str]:
    """The ends of an interval, where None is infinite."""
    return "-inf" if low is None else number_text(low), "inf" if high is None else number_text(high)


def field(label: str, text: str) -> str:
    """A line of a summary."""
    return f"{label:<11}{text}"


def vector_lines(
    title: str, names: Sequence[str], values: Sequence[Rational], everything: bool
) -> Iterator[str]:
    """The non-zero entries of a vector as a table."""
    used = [(name, value) for name, value in zip(names, values) if value]
    suffix = ": all zeros" if not used else " (zeros left out)" if len(used) < len(names) else ""
    rows = ((name, number_text(value)) for name, value in used)
    return table(title + suffix, rows, len(used), everything)


def table(
    title: str, rows: Iterable[tuple[str, str]], count: int, everything: bool
) -> Iterator[str]:
    """Two aligned columns under a title. Only the rows that are shown get computed."""
    shown = list(rows if everything else islice(rows, SHOWN))
    width = min(max((len(name) for name, _ in shown), default=0), 40)
    yield from ("", title)
    yield from (f"  {name:<{width}}  {text}" for name, text in shown)
    if len(shown) < count:
        yield more_text(count - len(shown))


def listed(items: Sequence[str], everything: bool) -> str:
    """Some values in one line."""
    rest = 0 if everything else len(items) - _IN_A_LINE
    return ", ".join([*items[:_IN_A_LINE], f"and {rest:,} more"] if rest > 0 else items)


def point_text(names: Sequence[str], x: Sequence[Rational], everything: bool) -> str:
    """The non-zero entries of a vector in one line."""
    used = [f"{name} = {format_rational(a)}" for name, a in zip(names, x) if a]
    return listed(used, everything) or "all zeros"


def more_text(count: int) -> str:
    """The last line of a list that is cut short."""
    return f"  ... and {count:,} more (--all or --json lists them)"
