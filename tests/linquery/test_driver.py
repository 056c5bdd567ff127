from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from linquery import Form, InputError, LimitError, NotRepeatableError
from linquery.algebra.forms import defined, terms_of
from linquery.driver import drive
from linquery.monitor import Monitor, Stats
from linquery.oracles import ExactOracle, RecordedOracle
from linquery.running.algorithms import Batch, Step, hide_infinitesimals, lockstep

small = st.sampled_from([0, 0, 1, -1, 2, Fraction(-1, 2)])
triples = st.lists(small, min_size=3, max_size=3)
TINY = Fraction(1, 1000)


def ask(forms, exact=False):
    return list((yield Batch(forms, exact=exact)))


def sign(value):
    return (value > 0) - (value < 0)


def with_epsilons(a, constant, e):
    return Form(a, constant) + sum(k * Form.epsilon(level) for level, k in enumerate(e))


@given(triples, st.lists(st.tuples(triples, small, triples), max_size=5), st.booleans())
def test_signs_are_those_of_the_tower_made_of_small_numbers(c, parts, exact):
    epsilons = [TINY, TINY**5, TINY**6]
    point = [value + (not exact) * TINY ** (j + 2) for j, value in enumerate(c)]
    values = [sum(p * q for p, q in zip([*a, b, *e], [*point, 1, *epsilons])) for a, b, e in parts]
    signs, path = drive(ask([with_epsilons(*part) for part in parts], exact), ExactOracle(c))
    if exact:
        assert [s > 0 for s in signs] == [value > 0 for value in values]
    else:
        assert signs == [sign(value) for value in values]
    assert len(path) == sum(any(a) for a, _, _ in parts)
    assert all(query.answer == (query.form.evaluate(c) <= 0) for query in path)


@given(triples, st.lists(st.tuples(triples, small, triples), max_size=4))
def test_hidden_infinitesimals_give_the_same_signs(c, parts):
    forms = [with_epsilons(*part) for part in parts]
    hidden = hide_infinitesimals(ask(forms), 1)
    assert all(min(terms_of(form), default=0) >= -2 for form in next(hidden).forms)
    inner = drive(hide_infinitesimals(ask(forms), 1), ExactOracle(c))[0]
    assert inner == drive(ask(forms), ExactOracle(c))[0]


@given(triples, st.lists(st.tuples(triples, triples, small, triples), max_size=5), st.booleans())
def test_defined_forms_get_the_signs_of_their_plain_selves(c, parts, exact):
    shared = [
        defined(with_epsilons(a, b, e) + Form(other)) - defined(Form(other))
        for a, other, b, e in parts
    ]
    plain = [with_epsilons(a, b, e) for a, _, b, e in parts]
    (signs, path), (expected, plain_path) = (
        drive(ask(forms, exact), ExactOracle(c)) for forms in (shared, plain)
    )
    if exact:
        assert [s > 0 for s in signs] == [s > 0 for s in expected]
        assert [query for query in path if not query.form.is_constant] == list(plain_path)
    else:
        assert (signs, list(path)) == (expected, list(plain_path))


def test_lockstep_merges_rounds_and_knows_who_asked():
    c = Form.costs(3)

    def chain(forms):
        signs = []
        for form in forms:
            signs += yield Batch([form])
        return signs

    monitor, step = Monitor(), Step("block", 1, 7)
    runs = [chain([c[0], c[1]]), chain([]), chain([Form(constant=4), c[2], c[0]])]
    results, path = drive(lockstep(runs, step), ExactOracle([1, -1, 1]), monitor)
    assert results == [[1, -1], [], [1, 1, 1]]
    assert [(query.step, query.block) for query in path] == [(step, k) for k in (0, 0, 2, 2)]
    assert monitor.stats == Stats(queries=4, rounds=3)


def test_a_recorded_oracle_knows_only_its_own_questions():
    c = Form.costs(2)
    _, path = drive(ask(c), ExactOracle([1, -1]))
    assert drive(ask(c), RecordedOracle(path.answers()))[0] == [1, -1]
    for other in (c[::-1], [*c, c[0]]):
        with pytest.raises(NotRepeatableError):
            drive(ask(other), RecordedOracle(path.answers()))


def test_no_oracle_is_asked_about_an_unknown():
    with pytest.raises(InputError, match="λ is unknown"):
        drive(ask([Form.cost(0) + Form.unknown(1)]), ExactOracle([1]))


@pytest.mark.parametrize(("limit", "word"), [("time_limit", "time"), ("memory_limit", "memory")])
def test_a_limit_ends_an_endless_run(limit, word):
    def endless():
        while True:
            yield Batch(())

    with pytest.raises(LimitError, match=word):
        drive(endless(), ExactOracle([]), Monitor(**{limit: 0}))
