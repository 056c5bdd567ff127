"""`linquery replay`."""

from __future__ import annotations

import json
from argparse import Namespace
from collections.abc import Iterable, Iterator, Mapping

from blockopt.cli.answers import Presentation, field, table
from blockopt.cli.models import read_values
from blockopt.cli.output import Exit, print_json, print_lines, say, warn
from blockopt.cli.saving import locked, saved
from blockopt.cli.workers import executor_for
from blockopt.files.tables.reading import read_vectors
from blockopt.trees import load
from linquery.errors import InputError, LimitError
from linquery.monitor import Monitor
from linquery.rationals import Rational
from linquery.replaying.baseline import Baseline
from linquery.replaying.result import WAYS, Replay
from linquery.replaying.scenario import Scenario
from linquery.running.limits import SharedLimits
from linquery.support.floats import LONG, Precision
from linquery.support.names import printable
from linquery.support.parallel import pipeline
from linquery.support.storage import check_writable
from linquery.support.text import counted, number_text
from linquery.trees.structure import RELAXED
from linquery.trees.tree import Tree

_RELAXED = "the tree is about the model's relaxation, without its integrality"

_LEFT = {
    "certificate": "answered by a stored certificate",
    "warm": "solved by a warm start",
    "fresh": "solved afresh",
}


def run(arguments: Namespace, clock: Monitor) -> int:
    """Replay one cost vector or a table of them, and save the tree if it has grown."""
    path, answers, status = arguments.tree, list[tuple[str, bool]](), Exit.ANSWER
    with locked(path if arguments.grow else None, clock):
        tree, scenarios, labels = clock.enforce(lambda: _prepare(arguments))
        baseline, size, outside = Baseline.of(tree), len(tree.ends), list[Replay]()

        def deliver(replay: Replay) -> None:
            label = None if labels is None else labels[len(answers)]
            answers.append((_text(replay, label, arguments), replay.followed))
            if arguments.grow and not outside and not baseline.admits(replay._scenario):
                outside.append(replay)

        try:
            with executor_for(arguments) as executor, pipeline(executor, None) as tasks:
                limits = SharedLimits.after(clock.remaining(), arguments.memory_limit)
                replayer = tree._replayer(arguments.grow, limits, Precision(LONG))
                replayer.each(scenarios, deliver, tasks)
        except (LimitError, KeyboardInterrupt) as error:
            if labels is None or not answers:
                raise
            status = Exit.LIMIT if isinstance(error, LimitError) else Exit.INTERRUPTED
            cause = str(error) if status == Exit.LIMIT else "interrupted"
            say(f"{cause} after {len(answers):,} of {counted(len(labels), 'cost vector')}")
        finally:
            if len(tree.ends) > size and not saved(path, lambda: tree.save(path)):
                status = Exit.BAD_INPUT
            elif len(tree.ends) > size and len(answers) < len(labels or [0]):
                say(f"the paths found so far are in {path}, and the same command goes on")
    if outside:
        warn("costs outside the tree's domain were solved, but not added to it")
    texts = [text for text, _ in answers]
    if labels is None and arguments.json:
        print_json(json.loads(texts[0]))
    elif labels is None:
        print_lines(texts[0].split("\n"))
    elif arguments.json:
        print_json(
            {"results": iter(texts)}, {"status": "limit"} if len(texts) < len(labels) else {}
        )
    else:
        followed = sum(is_followed for _, is_followed in answers)
        title = f"{followed:,} of {len(answers):,} cost vectors followed the tree"
        title += f" ({_RELAXED})" * (RELAXED in tree.settings)
        print_lines(table(title, zip(labels, texts), len(texts), True))
    return status


def _prepare(arguments: Namespace) -> tuple[Tree, Iterable[Scenario], list[str] | None]:
    """The tree and what is to be replayed, with labels if that is a table.

    In a file, a name that is both a variable's and a parameter's is the variable's.
    """
    tree = load(arguments.tree)
    if (program := tree.program) is None or tree.costs is None:
        raise InputError(
            f"{arguments.tree}: the tree is not about a model with costs; "
            "replay it in Python, with linquery.load"
        )
    if arguments.grow:
        check_writable(arguments.tree)
    baseline, n = Baseline.of(tree), len(program.names)
    if arguments.cost is None:
        return tree, [baseline.scenario(read_values(arguments.at))], None
    names = list(dict.fromkeys([*program.names, *(tree.names or ())]))
    changes, labels, is_table = read_vectors(arguments.cost, names, arguments.encoding, False)

    def scenario(change: Mapping[int, Rational]) -> Scenario:
        if tree.parameters is not None:
            parts = (
                {names[j]: a for j, a in change.items() if (j < n) == k} for k in (True, False)
            )
            return baseline.scenario(*parts)
        found = Scenario(change, baseline.own)
        return found if len(changes) > 1 else Scenario(found.vector)  # an index would not pay

    numbered = [str(k + 1) for k in range(len(changes))]
    return tree, map(scenario, changes), (labels or numbered) if is_table else None


def _text(replay: Replay, label: str | None, arguments: Namespace) -> str:
    """What is printed for one replay. That takes far less memory than the replay itself."""
    if label is not None and not arguments.json:
        return _one_line(replay)
    answer = _presentation(replay, arguments)
    if arguments.json:
        return json.dumps(({} if label is None else {"label": label}) | answer.data())
    lines = [*answer.summary(), *_path_lines(replay), *answer.details()]
    return "\n".join(map(printable, lines))


def _presentation(replay: Replay, arguments: Namespace) -> Presentation:
    forms = replay.symbolic if arguments.certificate else None
    return Presentation(replay, forms, arguments.duals, arguments.all)


def _path_lines(replay: Replay) -> Iterator[str]:
    path = (
        "followed to a recorded leaf"
        if replay.followed
        else f"left the tree, and {_LEFT[replay.how]}"
    )
    yield field("path", path)
    if replay.relaxation:
        yield field("relaxed", _RELAXED)
    if replay._on_trust:
        yield field("on trust", "the tree holds no proof of this answer; see linquery verify")
    if replay.changed is not None:
        yield field("changed", str(replay.changed))
        if replay.still_optimal is not None:
            yield field("old x", "still optimal" if replay.still_optimal else "no longer optimal")


def _one_line(replay: Replay) -> str:
    value = replay.status if replay.objective is None else number_text(replay.objective)
    notes = ["followed" if replay.followed else WAYS[replay.how]]
    notes += ["on trust"] * replay._on_trust
    if replay.still_optimal is not None:
        notes.append("old x still optimal" if replay.still_optimal else "new x")
    return f"{value}  ({', '.join(notes)})"
