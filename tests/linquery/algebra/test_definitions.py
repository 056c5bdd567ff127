"""Forms with definitions are the same forms as without, and cost a constant a step."""

import copy
import gc
import json
import pickle
from fractions import Fraction
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_trees import text_of, z3_verdict

import blockopt
import linquery
from linquery import Form, NotRepeatableError, Tree, trace, verify
from linquery.algebra.definitions import Definition, leading_term
from linquery.algebra.forms import LONG, defined, written_terms
from linquery.algebra.valuation import Valuation
from linquery.driver import drive, run
from linquery.monitor import Monitor
from linquery.oracles import ExactOracle, RecordedOracle
from linquery.running.algorithms import Batch
from linquery.trees.files.reading import read_tree

N = 4
factors = st.sampled_from([1, -1, 1, -1, 2, Fraction(-1, 2)])
steps = st.lists(
    st.tuples(st.integers(1, 6), factors, st.integers(1, 6), st.booleans()), max_size=40
)


def computed(recipe):
    """Forms that are made from recent ones, each beside its coefficients and constant."""
    units = [[Fraction(i == j) for i in range(N + 1)] for j in range(N + 1)]
    made = [(Form(unit[:N], unit[N]), unit) for unit in [*units, units[0]]]
    for first, k, second, define in recipe:
        (f, u), (g, v) = made[-first], made[-second]
        form = f + k * g
        made.append((defined(form) if define else form, [a + k * b for a, b in zip(u, v)]))
    return made


@given(steps, st.lists(st.integers(-3, 3), min_size=N, max_size=N))
def test_every_method_sees_the_form_multiplied_out(recipe, c):
    for form, vector in reversed(computed(recipe)):
        plain = Form(vector[:N], vector[N])
        first = next(((j, a) for j, a in enumerate(vector[:N]) if a), None)
        assert first is None or leading_term(written_terms(form)) == first
        assert (form.is_constant, bool(form)) == (first is None, any(vector))
        assert form == plain and plain == form and form != plain + Form.cost(1)
        assert form.coefficients == {j: a for j, a in enumerate(vector[:N]) if a}
        assert (hash(form), form.format(), repr(form)) == (hash(plain), plain.format(), repr(plain))
        value = sum(a * x for a, x in zip(vector, [*c, 1]))
        assert form.evaluate(c) == Valuation.at(c).value(form) == value


def long_sum(c, rounds=2000):
    total = 0
    for k in range(rounds):
        total = total + c[k % len(c)]
        if total > 5 * k:
            total = total - c[(7 * k) % len(c)] / 2
    return total


def test_a_deep_chain_needs_no_recursion(tmp_path):
    c = [Random(k).randint(0, 14) for k in range(300)]
    traced, module = trace(lambda c: long_sum(c, 8000), c), {}
    assert traced.result == long_sum(list(map(Fraction, c)), 8000)
    assert len(written_terms(traced.symbolic)) <= LONG
    assert pickle.loads(pickle.dumps(traced.symbolic)).evaluate(c) == traced.result
    assert list(pickle.loads(pickle.dumps(traced.path)))[-1] == list(traced.path)[-1]
    assert pickle.loads(pickle.dumps(traced.path.rounds[-1])) == traced.path.rounds[-1]
    traced.tree.solver = traced.tree._author = None
    traced.tree.save(tmp_path / "t.json")
    loaded = linquery.load(tmp_path / "t.json")
    for tree in (loaded, copy.deepcopy(loaded), pickle.loads(pickle.dumps(loaded))):
        assert verify(tree).valid and tree.replay(c).result == traced.result
    exec(loaded.export("python"), module)
    assert module["decide"](c) == traced.result
    assert "d0 = " in loaded.export("dot")


def test_a_file_grows_with_the_work_and_not_with_the_forms():
    sizes = [len(text_of(trace(lambda c: long_sum(c, len(c)), [6] * n).tree)) for n in (500, 2000)]
    assert sizes[1] < 5 * sizes[0]


def test_the_oracle_evaluates_each_definition_once(monkeypatch):
    store, seen = Valuation.__setitem__, []
    monkeypatch.setattr("linquery.algebra.valuation._FIRST_SWEEP", 10)
    monkeypatch.setattr(Valuation, "__setitem__", lambda *a: seen.append(a[1].serial) or store(*a))
    run(linquery.running.functions.as_algorithm(long_sum, Form.costs(50)), ExactOracle(range(50)))
    assert len(seen) == len(set(seen)) > 100


def test_the_oracle_lets_go_of_definitions_that_nobody_holds(monkeypatch):
    monkeypatch.setattr("linquery.algebra.valuation._FIRST_SWEEP", 100)
    c = Form.costs(2)

    def alive():
        return sum(type(thing) is Definition for thing in gc.get_objects())

    def forgetful():
        for k in range(5000):
            yield Batch([defined(c[0] + k * c[1] + c[1])])
        return alive()

    before = alive()
    assert run(forgetful(), ExactOracle([1, 2])) < before + 200


def test_no_form_holds_anything_about_c():
    def peek(c):
        total = sum(c)
        assert total + c[0] != 10**9
        (symbol,) = (s for s in written_terms(total) if type(s) is Definition)
        peek.seen.append([symbol.leading, symbol.probe, symbol.flat, *symbol.terms.items()])

    peek.seen = []
    for scale in (1, 7):
        trace(peek, [scale * j for j in range(12)])
    assert all(seen == peek.seen[0] for seen in peek.seen)
    assert set(Definition.__slots__) == {
        "__weakref__",
        "flat",
        "leading",
        "probe",
        "serial",
        "terms",
    }


def test_a_form_that_cancels_is_a_constant_and_is_not_asked():
    def cancel(c):
        zero = sum(c) - sum(reversed(c))
        return [float(zero + 2), zero < 1, (zero + 3) * c[0], {zero: 1}]

    traced = trace(cancel, range(30))
    assert traced.result == [2, True, 0, {0: 1}] and not len(traced.path)


def test_a_recorded_oracle_compares_what_the_forms_mean():
    def ask(form):
        return (yield Batch([form]))

    c = Form.costs(30)
    record = list(drive(ask(sum(c)), ExactOracle(range(30)))[1].answers())
    for same in (sum(c), sum(reversed(c)), Form([1] * 30)):
        assert run(ask(same), RecordedOracle(record)) == [1]
    with pytest.raises(NotRepeatableError):
        run(ask(sum([c[1], *c[1:]]) + c[0]), RecordedOracle(record))


def test_long_forms_are_grown_and_explored_without_repeating_a_question():
    def fn(c):
        return [sum(c[:10]) > 0, sum(c[2:]) > 0, sum(c[:10]) > 0]

    for start in (trace(fn, [1] * 12).tree, linquery.explore(fn, 12, max_leaves=1)):
        before = len(start.query)
        start.replay([100, 0] + [-1] * 10, grow=True)
        start.replay([-100, 0] + [1] * 10, grow=True)
        assert len(start.query) <= before + 1
        assert len(start.explore().leaves) == 4 and z3_verdict(start) == "unsat"
        assert verify(start, lambda c, result: result[1] == (sum(c[2:]) > 0)).complete


class Evaluating:
    """A user's oracle, which knows only the public methods of a form."""

    def __init__(self, c):
        self.c = c

    def ask(self, forms):
        values = [f.constant + sum(a * self.c[j] for j, a in f.coefficients.items()) for f in forms]
        assert values == [forms[k].evaluate(self.c) for k in range(len(forms))]
        return [value <= 0 for value in values]


def dense_model(rows, seed=0, columns=7):
    rng = Random(seed)
    A = [[rng.randint(1, 9) for _ in range(columns)] for _ in range(rows)]
    return blockopt.build_model([rng.randint(1, 9) for _ in A[0]], A, [30] * rows, upper=2)


@pytest.mark.parametrize("rows", [2, 6])
def test_a_users_oracle_gets_ordinary_forms(rows):
    solution = blockopt.solve(dense_model(rows))
    answer, path = drive(solution.solver(Monitor()), Evaluating(solution.costs))
    assert (answer, list(path)) == (solution.answer, list(solution.path))


@pytest.fixture(scope="module", params=[2, 4], ids=["column generation", "simplex"])
def document(request):
    found = json.loads(text_of(blockopt.solve(dense_model(request.param)).tree))
    assert found["definitions"]
    return found


def judged(document):
    tree = read_tree(json.dumps(document).encode(), Tree)
    return verify(tree).valid, z3_verdict(tree) == "unsat"


@settings(max_examples=60)
@given(st.data())
def test_whatever_is_accepted_with_a_changed_definition_z3_accepts(document, data):
    changed, n = copy.deepcopy(document), document["dimension"]
    k = data.draw(st.integers(0, len(changed["definitions"]) - 1))
    form = changed["definitions"][k]
    at = 2 * data.draw(st.integers(0, len(form) // 2 - 1))
    change = data.draw(st.sampled_from(["coefficient", "symbol", "drop"]))
    if change == "coefficient":
        form[at + 1] = str(
            Fraction(form[at + 1]) * data.draw(st.sampled_from([-1, 2, Fraction(100, 99)]))
        )
    elif change == "symbol":
        form[at] = data.draw(
            st.sampled_from([j for j in range(n + k) if j not in form[::2]] or [form[at]])
        )
    else:
        del form[at : at + 2]
    accepted, true = judged(changed)
    assert true or not accepted


def test_a_changed_definition_of_a_dual_is_rejected(document):
    assert judged(document) == (True, True)
    used = {j for dual in document["ends"][0]["result"]["duals"] for j in dual[::2]}
    definitions = [j - document["dimension"] for j in used if j >= document["dimension"]]
    assert definitions
    for k in definitions:
        changed = copy.deepcopy(document)
        changed["definitions"][k][1] = str(
            Fraction(changed["definitions"][k][1]) * Fraction(1001, 1000)
        )
        assert judged(changed) == (False, False)


def test_a_dual_may_be_written_unlike_the_queries(document):
    changed = copy.deepcopy(document)
    duals = changed["ends"][0]["result"]["duals"]
    for i, dual in enumerate(duals):
        duals[i] = [changed["dimension"] + len(changed["definitions"]), 1]
        changed["definitions"].append(dual)
    assert judged(changed) == (True, True)


def test_a_missing_condition_is_rejected_although_it_holds_at_the_witness():
    model = blockopt.build_model([3, 2, 1], [[1, 1, 1]], [1], "=")
    document = json.loads(text_of(blockopt.solve(model).tree))
    document["forms"] = [[]] * len(document["forms"])
    document["yes"], document["no"] = (
        list(map(max, document["yes"], document["no"])),
        [-1] * len(document["no"]),
    )
    document["yes"][-1] = -2
    assert judged(document) == (False, False)


def test_checking_a_simplex_tree_multiplies_nothing_out(monkeypatch):
    tree = blockopt.solve(dense_model(12, columns=20)).tree
    assert not tree.replay(range(20), grow=True).followed
    loaded = read_tree(text_of(tree).encode(), Tree)
    for name in (
        "linquery.algebra.definitions._unfolded",
        "linquery.trees.domain.Restriction.compute",
    ):
        monkeypatch.setattr(name, None)
    assert verify(loaded).valid
