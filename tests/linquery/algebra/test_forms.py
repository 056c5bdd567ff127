import pickle
from fractions import Fraction

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from linquery import Form, InputError, NonLinearError
from linquery.algebra.forms import first_unused_index, primitive, terms_of

numbers = st.fractions(-3, 3, max_denominator=3)
forms = st.builds(
    lambda a, b, e: Form(a, b) + e * Form.epsilon(2),
    st.lists(numbers, max_size=3),
    numbers,
    numbers,
)


@given(forms, forms, numbers)
def test_arithmetic_agrees_with_sympy(f, g, k):
    F, G, K = f.to_sympy(), g.to_sympy(), sympy.Rational(k)
    result = k * f - (g + 2) / 3 + (1 - f) * k
    assert sympy.expand(result.to_sympy() - (K * F - (G + 2) / 3 + (1 - F) * K)) == 0
    assert all(terms_of(result).values())
    assert Form.from_sympy(F) == f == pickle.loads(pickle.dumps(f))


def test_equal_forms_hash_alike():
    c = Form.costs(2)
    assert {c[0] + c[1], c[1] + c[0], Form(["1", 1.0])} == {Form({0: 1, 1: Fraction(1)})}
    assert c[0] - c[0] + 3 == 3
    assert hash(c[0] - c[0] + 3) == hash(3)


def test_a_form_cannot_be_changed_or_read_as_a_number():
    form = Form([1, 2])
    form.coefficients[0] = 5
    assert form == Form([1, 2])
    for leak in (float, int, lambda f: f < 1):
        with pytest.raises(TypeError):
            leak(form)


def test_products_and_quotients_of_forms_are_refused():
    x, y = Form.costs(2)
    for attempt in (lambda: x * y, lambda: x / y, lambda: 1 / x):
        with pytest.raises(NonLinearError):
            attempt()
    with pytest.raises(NonLinearError):
        Form.from_sympy(sympy.Symbol("c0") ** 2)


def test_names_are_symbols_and_are_never_parsed():
    names = ["__import__('os')", "E"]
    expression = Form([2, -1], "1/3").to_sympy(names)
    assert {symbol.name for symbol in expression.free_symbols} == set(names)
    assert Form.from_sympy(expression, names) == Form([2, -1], "1/3")
    with pytest.raises(InputError, match="not a cost"):
        Form.from_sympy(sympy.Symbol("z"), names)


def test_text_and_value():
    form = Form([-1, 0, "2/3"], -4)
    assert form.format(["a", "b", "z"]) == "-c[a] + 2/3*c[z] - 4"
    assert form.evaluate([1, 99, 0.5]) == Fraction(-14, 3)
    assert primitive(form) == Form([-3, 0, 2], -12)
    with pytest.raises(InputError, match="ε1"):
        (form + Form.epsilon()).evaluate([0, 0, 0])


def test_new_symbols_come_after_all_that_are_in_use():
    assert first_unused_index([Form([1], 2), Form(), Form.epsilon(0)]) == 1
    assert first_unused_index([Form.epsilon(3), Form.unknown(2)]) == 4
    assert first_unused_index([Form.epsilon(3), Form.unknown(5)]) == 6
