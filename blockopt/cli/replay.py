"""`linquery replay`."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from blockopt.cli.answers import Presentation, field, table
from blockopt.cli.models import check_output
from blockopt.cli.output import Exit, print_json, print_lines, say
from blockopt.cli.workers import executor_for
from blockopt.files import read_cost_table
from blockopt.trees import load
from linquery.errors import InputError, LimitError
from linquery.monitor import Monitor
from linquery.program import Program
from linquery.support.text import number_text
from linquery.trees.replay import Replay


def run(arguments: Namespace) -> int:
    """Replay one cost vector or a table of them, and save the tree if it has grown."""
    try:
        return _replay(arguments, Monitor(time_limit=arguments.time_limit))
    except LimitError:
        if arguments.json:
            print_json({"status": "limit"})
        raise


def _replay(arguments: Namespace, clock: Monitor) -> int:
    tree = clock.enforce(lambda: load(arguments.tree))
    program = tree.program
    if program is None or tree.costs is None:
        raise InputError(
            f"{arguments.tree}: the tree is not about a model with costs; "
            "replay it in Python, with linquery.load"
        )
    costs = read_cost_table(arguments.cost, program.names, tree.costs, arguments.encoding)
    if arguments.grow:
        check_output(arguments.tree)
    size = len(tree.ends)
    try:
        with executor_for(arguments) as executor:
            replays = tree.replay_many(
                costs.vectors,
                grow=arguments.grow,
                executor=executor,
                time_limit=clock.remaining(),
            )
    finally:
        if len(tree.ends) > size:
            tree.save(arguments.tree)
    if arguments.grow and any(tree.domain.violation(c) for c in costs.vectors):
        say("costs outside the tree's domain were solved, but not added to it")
    shown = [_presentation(replay, program, arguments) for replay in replays]
    if arguments.json:
        results = [answer.data() | _replay_data(replay) for answer, replay in zip(shown, replays)]
        labelled = [{"label": label} | data for label, data in zip(costs.labels, results)]
        print_json({"results": labelled} if costs.is_table else results[0])
    elif costs.is_table:
        followed = sum(replay.followed for replay in replays)
        title = f"{followed:,} of {len(replays):,} cost vectors followed the tree"
        print_lines(table(title, zip(costs.labels, map(_one_line, replays)), len(replays), True))
    else:
        print_lines([*shown[0].summary(), *_path_lines(replays[0]), *shown[0].details()])
    return Exit.ANSWER


def _presentation(replay: Replay, program: Program, arguments: Namespace) -> Presentation:
    return Presentation(
        program, replay.symbolic, replay.costs, replay.stats, arguments.certificate, arguments.all
    )


def _replay_data(replay: Replay) -> dict[str, Any]:
    return {
        "followed": replay.followed,
        "on_trust": _on_trust(replay),
        "changed": None if replay.changed is None else replay.changed.condition,
        "still_optimal": replay.still_optimal,
    }


def _on_trust(replay: Replay) -> bool:
    return replay.followed and replay.symbolic.lacks_certificate


def _path_lines(replay: Replay) -> Iterator[str]:
    path = "followed to a recorded leaf" if replay.followed else "left the tree, and solved afresh"
    yield field("path", path)
    if _on_trust(replay):
        yield field("on trust", "the tree holds no proof of this answer; see linquery verify")
    if replay.changed is not None:
        yield field("changed", str(replay.changed))
        if replay.still_optimal is not None:
            yield field("old x", "still optimal" if replay.still_optimal else "no longer optimal")


def _one_line(replay: Replay) -> str:
    value = replay.status if replay.objective is None else number_text(replay.objective)
    notes = ["followed" if replay.followed else "solved afresh"]
    notes += ["on trust"] * _on_trust(replay)
    if replay.still_optimal is not None:
        notes.append("old x still optimal" if replay.still_optimal else "new x")
    return f"{value}  ({', '.join(notes)})"
