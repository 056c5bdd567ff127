from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_matrices import dot
from z3_programs import z3_optimum

from linquery.errors import InputError
from proximity.applications.scheduling import deadline_scheduling, makespan_scheduling
from proximity.applications.strings import closest_string
from proximity.theory.naive_gap import naive_gap_family


def least_makespan(jobs, speeds):
    return min(
        max(
            Fraction(sum(p for p, chosen in zip(jobs, assignment) if chosen == i), speed)
            for i, speed in enumerate(speeds)
        )
        for assignment in product(range(len(speeds)), repeat=len(jobs))
    )


@settings(max_examples=25)
@given(
    st.lists(st.tuples(st.integers(0, 7), st.integers(0, 2)), max_size=3),
    st.lists(st.integers(1, 3), min_size=1, max_size=3),
)
def test_both_schedules_agree_with_enumeration(types, speeds):
    lengths, counts = [p for p, _ in types], [n for _, n in types]
    best = least_makespan([p for p, n in types for _ in range(n)], speeds)
    least = makespan_scheduling(lengths, counts, speeds)
    for plan in (deadline_scheduling(lengths, counts, speeds, best), least):
        x = z3_optimum(plan.problem.program, plan.cost)
        schedule = plan.decode(x)
        assert [sum(column) for column in zip(*schedule.jobs)] == counts
        assert max(Fraction(dot(lengths, j), s) for j, s in zip(schedule.jobs, speeds)) == best
        assert schedule.makespan == best
    assert dot(least.cost, x) == best
    too_early = deadline_scheduling(lengths, counts, speeds, best - Fraction(1, 100))
    assert z3_optimum(too_early.problem.program, too_early.cost) is None


def same_length(length):
    return st.lists(st.text("abc", min_size=length, max_size=length), min_size=1, max_size=4)


@settings(max_examples=30)
@given(st.integers(0, 5).flatmap(same_length))
def test_closest_string_agrees_with_enumeration(strings):
    def radius(centre):
        return max(sum(a != b for a, b in zip(centre, s, strict=True)) for s in strings)

    best = min(map(radius, product("abcd", repeat=len(strings[0]))))
    centre = closest_string(strings)
    x = z3_optimum(centre.problem.program, centre.cost)
    assert dot(centre.cost, x) == radius(centre.decode(x)) == best


@pytest.mark.parametrize("n", [1, 3, 5, 11])
def test_the_naive_relaxation_is_far_from_the_integer_optimum(n):
    family = naive_gap_family(n)
    program = family.problem.program
    assert z3_optimum(program, family.cost, integral=False) == family.naive_optimum
    assert z3_optimum(program, family.cost) == family.integer_optimum
    assert z3_optimum(program, [-c for c in family.cost]) == family.integer_optimum
    assert family.integer_optimum[-1] - family.naive_optimum[-1] == n - 1


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: naive_gap_family(4), "must be odd"),
        (lambda: makespan_scheduling([1], [1], 0), "number of machines is 0"),
        (lambda: makespan_scheduling([1], [1], []), "at least one machine"),
        (lambda: makespan_scheduling([1], [-1], 2), "entry 0 of counts is -1"),
        (lambda: makespan_scheduling([1], [1], 1).decode([1, 0, 0]), 'violates row "link_0"'),
        (lambda: makespan_scheduling([1], [1], 1).decode([1, -1, 0]), '"slack0" is out of'),
        (lambda: closest_string([]), "at least one string"),
        (lambda: closest_string("abc"), "must be a list of strings"),
        (lambda: closest_string(["ab", "c"]), "string 1 has length 1"),
    ],
)
def test_bad_input_is_explained(build, message):
    with pytest.raises(InputError, match=message):
        build()
