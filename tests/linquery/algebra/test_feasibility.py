from fractions import Fraction

import pytest
import z3
from hypothesis import given, settings
from hypothesis import strategies as st

from linquery import Form, Inequality, LimitError
from linquery.algebra import feasibility
from linquery.algebra.feasibility import FeasibleSet

numbers = st.integers(-3, 3) | st.sampled_from([Fraction(1, 2), Fraction(-7, 3), 10**20])


@st.composite
def systems(draw):
    d = draw(st.integers(0, 4))
    constants = draw(st.sampled_from([st.just(0), numbers]))
    forms = st.builds(Form, st.lists(numbers, min_size=d, max_size=d), constants)
    return d, draw(st.lists(st.builds(Inequality, forms, st.booleans()), max_size=10))


def satisfiable(d, system):
    c, solver = [z3.Real(f"c{j}") for j in range(d)], z3.Solver()
    for inequality in system:
        terms = [z3.RealVal(str(a)) * c[j] for j, a in inequality.form.coefficients.items()]
        value = z3.Sum([z3.RealVal(str(inequality.form.constant)), *terms])
        solver.add(value < 0 if inequality.strict else value <= 0)
    return solver.check() == z3.sat


@pytest.mark.parametrize("greedy_pivots", [0, 10])
@settings(max_examples=200)
@given(systems(), st.integers(1, 10))
def test_it_agrees_with_z3_and_proves_its_answer(greedy_pivots, case, at_once):
    d, system = case
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(feasibility, "_GREEDY_PIVOTS", greedy_pivots)
        outcome = FeasibleSet.whole(range(d))
        for start in range(0, len(system), at_once):
            if isinstance(outcome, FeasibleSet):
                outcome = outcome.meet(dict(enumerate(system[start : start + at_once], start)))
    assert isinstance(outcome, FeasibleSet) == satisfiable(d, system)
    if isinstance(outcome, FeasibleSet):
        point = outcome.witness()
        assert all(inequality.holds_at(point) for inequality in system)
    else:
        total = sum(factor * system[k].form for k, factor in outcome)
        assert all(factor > 0 for _, factor in outcome)
        assert total.is_constant
        assert not Inequality(total, any(system[k].strict for k, _ in outcome)).holds_at(())


def test_witnesses_are_small_and_off_the_boundary():
    a, b = Form.costs(2)
    system = [Inequality(997 * a - 1009 * b), Inequality(-1013 * a + 101 * b)]
    point = FeasibleSet.whole([0, 1]).meet(dict(enumerate(system))).witness()
    assert all(inequality.form.evaluate(point) < 0 for inequality in system)
    assert all(type(value) is int and abs(value) <= 4 for value in point.values())


def test_too_many_variables_are_refused():
    with pytest.raises(LimitError, match="vary fewer"):
        FeasibleSet.whole(range(5000))
