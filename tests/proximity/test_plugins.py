"""New plug-ins work without a change to the solver, and a false proof is never hidden."""

from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lp_reference import assert_right
from one_rule import assert_needs_only_the_answers
from random_models import assert_matches_enumeration, random_model
from searches import assert_proved, by_branching, held_back, searched

import blockopt
from linquery import LinqueryError
from linquery.algebra.forms import constant_form
from linquery.certificates.steps import DualBound, Listing, Multiplier, Split
from linquery.running.algorithms import Batch
from proximity.auto.plugins import DEFAULT
from proximity.auto.searches import branching, tables
from proximity.branching.protocols import Child, Deduction, sum_at
from proximity.search.incumbent import Proof
from proximity.search.scheduler import Search
from proximity.tables.relaxation import find_losses

seeds = st.integers(0, 10**6)


def knapsack(rng, n=9):
    weights, costs = ([rng.randint(5, 20) for _ in range(n)] for _ in range(2))
    return blockopt.build_model(costs, [weights], [sum(weights) // 3], upper=1, integer=True)


def cardinality_cuts(problem):
    """A separator for a knapsack: no more items fit than of the lightest ones."""
    _, weights, _, room = problem.program.rows[0]
    lightest = sorted(weights, key=weights.get)
    most = max(k for k in range(len(weights)) if sum(weights[j] for j in lightest[:k]) <= room)
    pivot, count = weights[lightest[most]], dict.fromkeys(weights, 1)

    def separate(focus):
        yield from ()
        if focus.depth or sum_at(count, focus.x) <= most or len(set(focus.node.upper)) > 1:
            return None
        # With one more item, the weight less `pivot` times the count would be too low.
        new, n = len(focus.node.rows), len(weights)
        y = [
            Multiplier(0, constant_form(1), room),
            Multiplier(new, constant_form(-pivot), most + 1),
        ]
        excess = sum(weights[j] for j in lightest[: most + 1]) - room
        refutation = DualBound(dict.fromkeys(lightest[:most], 1), y, farkas=excess)
        cut = Child([(n + new, None, most)])
        return Deduction(Split(count, most, above=refutation), [cut], row=count)

    return separate


def test_a_separator_cuts_and_its_step_joins_the_proof():
    cuts = 0
    for seed in range(30):
        solution = by_branching(knapsack(Random(seed)), rules=[cardinality_cuts, *DEFAULT.rules])
        assert_matches_enumeration(solution)
        assert_proved(solution)
        assert_needs_only_the_answers(solution)
        root = solution.answer.certificate.root
        cuts += isinstance(root, Split) and len(root.terms) == 9
    assert cuts >= 5


def test_a_heuristic_gives_a_point_that_spares_nodes():
    model = knapsack(Random(4), 14)
    best, visits = blockopt.solve(model).x, {True: [], False: []}

    def knowing(tells):
        def make(problem):
            def offer(focus, tree):
                visits[tells].append(focus.number)
                if tells:
                    yield from problem.incumbent.offer_point(best, problem.objective)

            return offer

        return make

    for tells in visits:
        assert_proved(by_branching(model, heuristics=[knowing(tells)]))
    assert 0 < len(visits[True]) < len(visits[False])


def false_rule(step):
    def close(focus):
        yield from ()
        return Deduction(step)

    return lambda problem: close


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (DualBound(farkas=0), "proof is rejected, which is a bug: a Farkas bound"),
        (Listing(), "proof fails at these costs"),
    ],
)
def test_a_false_proof_is_an_error_though_other_searches_could_find_a_true_one(step, message):
    with pytest.raises(LinqueryError, match=message):
        searched(knapsack(Random(5)), rules=[false_rule(step)])


def test_a_search_without_steps_does_not_end_the_others():
    def claim(task):
        yield from task.incumbent.offer_point((0,) * 9, task.objective)
        task.incumbent.conclude(Proof("trust me"))

    solution = searched(knapsack(Random(4)), searches=[lambda task: Search(claim(task)), branching])
    assert_matches_enumeration(solution)
    assert_proved(solution)


def test_tables_whose_multipliers_lean_on_the_box_say_so_and_leave_the_proof_to_branching():
    leaning = []

    def note(task):
        if task.hulls and not task.context.depth and (found := (yield from find_losses(task))):
            leaning.append(any(part.leans for part in found[0].walk()))

    for seed in (69, 1404):
        model = random_model(Random(seed), [(1, 2), (1, 3)], integer=True, open_sides=0.5)
        solution = searched(
            model, searches=[lambda task: Search(note(task)), tables, held_back(branching)]
        )
        assert_right(solution)
        assert_proved(solution)
    assert leaning == [True, True]


@settings(max_examples=60)
@given(seed=seeds, rounds=st.integers(1, 40))
def test_a_better_point_may_arrive_between_any_two_rounds_of_the_tree(seed, rounds):
    model = knapsack(Random(seed))
    best = blockopt.solve(model).x

    def interrupted(task):
        tree, reply = branching(task).algorithm, None
        try:
            for _ in range(rounds):
                reply = yield tree.send(reply)
            yield from task.incumbent.offer_point(best, task.objective)
            while True:
                reply = yield tree.send(reply)
        except StopIteration:
            return

    assert_proved(searched(model, searches=[lambda task: Search(interrupted(task))]))


def test_searches_share_the_work_by_their_weights():
    rounds = {1: 0, 6: 0}

    def idle(weight):
        while sum(rounds.values()) < 35_000:
            rounds[weight] += 1
            yield Batch(())

    idlers = [lambda task, weight=weight: Search(idle(weight), weight) for weight in rounds]
    assert_proved(searched(knapsack(Random(1)), searches=[*idlers, held_back(branching)]))
    assert rounds[1] / rounds[6] == pytest.approx(6, rel=0.05)
