"""pandas objects are matched by label wherever they are taken, and a mismatch is an error."""

from fractions import Fraction
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import blockopt
import linquery
import parametric
import proximity
from blockopt.cli import main
from linquery import InputError
from parametric import BlockLP, Interval, Polyhedron, Vertices

NAMES, ROWS = ["tea", "coffee", "milk"], ["water", "cups"]
C = pd.Series([3, 2, 7], NAMES)
A = pd.DataFrame([[1, 1, 2], [1, 0, 3]], ROWS, NAMES)
B, SENSES = pd.Series([9, 7], ROWS), pd.Series(["<=", "="], ROWS)
UPPER, INTEGER = pd.Series([4, 5, 6], NAMES), pd.Series([False, False, True], NAMES)
PLAIN = blockopt.build_model(
    [3, 2, 7],
    [[1, 1, 2], [1, 0, 3]],
    [9, 7],
    ["<=", "="],
    upper=[4, 5, 6],
    integer=["milk"],
    names=NAMES,
    row_names=ROWS,
)


def shuffled(table, rng):
    for axis, size in enumerate(table.shape):
        table = table.take(rng.sample(range(size), size), axis=axis)
    return table


@given(st.randoms(use_true_random=False), st.booleans())
def test_no_order_changes_a_model(rng, by_rows):
    c, a, b, senses, upper, flags = (shuffled(t, rng) for t in (C, A, B, SENSES, UPPER, INTEGER))
    a = [shuffled(A.loc[row], rng) for row in ROWS] if by_rows else a
    options = {"upper": upper, "integer": flags, "names": NAMES, "row_names": ROWS}
    assert blockopt.build_model(c, a, b, senses, **options) == PLAIN


def test_the_first_labels_are_the_names_and_lists_follow_them():
    model = blockopt.build_model(
        C, A.iloc[:, ::-1], B[::-1], ["<=", "="], upper=[4, 5, 6], integer=["milk"]
    )
    assert model == PLAIN
    assert blockopt.build_model([3, 2, 7], A, B).program.names == tuple(NAMES)
    assert blockopt.build_model(C.to_frame().T, A.iloc[:, ::-1], B.to_frame()).costs == (3, 2, 7)


def test_ranges_are_matched_by_row():
    b = pd.DataFrame({"low": [1, 2], "high": [7, 9]}, ROWS[::-1])
    rows = blockopt.build_model(C, A, b).program.rows
    assert [(row.name, row.lower, row.upper) for row in rows] == [("water", 2, 9), ("cups", 1, 7)]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"c": C.rename({"tea": "tee"}), "names": NAMES}, 'c has the label "tee".*mean "tea"'),
        ({"A": A.drop(columns="milk")}, 'A has no entry for the variable "milk"'),
        ({"b": B.rename({"cups": "mugs"})}, 'b has the label "mugs", but there is no such row'),
        ({"upper": UPPER[:2]}, 'upper has no entry for the variable "milk"'),
        ({"upper": UPPER.rename({"milk": "tea"})}, 'upper has the same label twice: "tea"'),
        ({"upper": pd.Series([1, 2, 3], [2, 0, 1])}, "numbers out of order"),
    ],
)
def test_a_mismatch_is_an_error(change, message):
    with pytest.raises(InputError, match=message):
        blockopt.build_model(**{"c": C, "A": A, "b": B} | change)


@pytest.mark.parametrize("kept", [[0, 1, 2], [0, 2, 3], [3, 0, 2], [2, 0, 1]])
@pytest.mark.filterwarnings("ignore:the index 0, 1")
def test_columns_of_a_filtered_or_sorted_table_stay_together(kept):
    table = pd.DataFrame({"name": list("abcd"), "cost": [1, 2, 3, 4], "cap": [5, 6, 7, 8]}).loc[
        kept
    ]
    best = int((table.cost * table.cap).sum())
    for names in (None, table.name):
        model = blockopt.build_model(table.cost, upper=table.cap.sort_index(), names=names)
        assert blockopt.solve(model).objective == best
    unnamed = blockopt.build_model(table.cost, upper=table.cap)
    assert blockopt.solve(unnamed, costs=table.cost.sort_index()).objective == best


def test_row_numbers_out_of_order_are_never_guessed():
    for use in (blockopt.solve(PLAIN).tree.replay, lambda c: blockopt.solve(PLAIN, costs=c)):
        assert use(pd.Series([3, 2, 7])).objective == use(pd.Series([3, 2, 7], [1, 5, 6])).objective
        with pytest.raises(InputError, match="sort_index"):
            use(pd.Series([2, 3, 7], [1, 0, 2]))


def test_numbers_that_are_names_are_labels():
    model = blockopt.build_model([0, 0], upper=[1, 10], names=[2021, 2020])
    assert blockopt.solve(model, costs=pd.Series({2020: 3, 2021: 5})).objective == 35
    with pytest.raises(InputError, match="2022"):
        blockopt.solve(model, costs=pd.Series({2020: 3, 2022: 5}))


def test_each_column_keeps_its_type():
    table = pd.DataFrame({"a": [2**60 + 1], "b": np.array([0.1], "float32"), "c": [0.5]})
    terms = blockopt.build_model([1, 1, 1], table, [1]).program.rows[0].terms
    assert (terms[0], terms[1] * 10) == (2**60 + 1, 1)
    assert blockopt.build_model(table).costs[:2] == (terms[0], terms[1])


@pytest.mark.parametrize("order", list(permutations(NAMES)))
def test_costs_in_any_order(order):
    c, solution = C[list(order)], blockopt.solve(PLAIN)
    assert blockopt.solve(PLAIN, costs=c).objective == solution.objective
    assert solution.tree.replay(c).objective == solution.objective
    assert c in solution.tree.cell(c)
    moved = blockopt.solve(PLAIN, parameters={"t": c}, at=pd.Series({"t": 1}))
    assert moved.objective == 2 * solution.objective
    lp = BlockLP([Interval(0, 4)] * 3, A, B[::-1], "<=")
    assert parametric.solve(lp, c).values == parametric.solve(lp, [3, 2, 7]).values
    problem = proximity.few_rows(A, B[::-1], upper=UPPER[::-1])
    assert proximity.solve(problem, c).values == {"tea": 4, "coffee": 3, "milk": 1}
    vertex = pd.Series(proximity.solve_relaxation(problem, c).values)[::-1]
    assert proximity.round_vertex(problem, vertex, c).objective == 25


def test_a_table_of_parameters_may_have_gaps():
    table = pd.DataFrame({"s": {"milk": 1}, "t": {"tea": 2}})
    assert blockopt.solve(PLAIN, parameters=table, at=[10, 100]).costs == (203, 2, 17)


def test_the_labels_of_blocks_count():
    first = Polyhedron(A.loc[["water"], ["tea", "coffee"]], [5], upper=UPPER[["coffee", "tea"]])
    assert first.upper == (4, 5)
    lp = BlockLP([first, Vertices(pd.DataFrame({"milk": [0, 6]}))], A.iloc[1:, ::-1], [7], "<=")
    assert parametric.solve(lp, C[::-1]).values == {"tea": 0, "coffee": 5, "milk": Fraction(7, 3)}
    with pytest.raises(InputError, match='"tea" in its block and "milk" outside'):
        BlockLP([first, Interval(0, 6)], A.iloc[:, ::-1], B)
    unnamed = BlockLP([Interval(0, 1), Interval(0, 10)])
    assert parametric.solve(unnamed, pd.Series({"x1": 3, "x0": 5})).objective == 35


@given(st.randoms(use_true_random=False))
def test_no_order_changes_an_n_fold_program(rng):
    own = pd.DataFrame([[1, 2, 3], [0, 1, 5]], ["p", "q"], NAMES)
    sides = pd.DataFrame([[6, 6], [9, 7]], columns=["p", "q"])
    plain = proximity.nfold(A.values, own.values, B.values, sides.values, upper=UPPER.values)
    A_blocks = [A.iloc[::-1], A.iloc[::-1]]
    B_blocks = [shuffled(own, rng), shuffled(own, rng)]
    assert proximity.nfold(A_blocks, B_blocks, B, sides, upper=shuffled(UPPER, rng)) == plain
    rows = [shuffled(row, rng) for _, row in own.iterrows()]
    assert proximity.nfold(A, rows, B, sides.values, upper=UPPER) == plain
    by_name = shuffled(pd.Series([4, 5, 6] * 2, plain.program.names), rng)
    assert proximity.nfold(A, own, B, sides, upper=by_name) == plain
    with pytest.raises(InputError, match='"mlk"'):
        proximity.nfold(A, own.rename(columns={"milk": "mlk"}), B, sides)


def test_functions_and_searches():
    run = linquery.trace(lambda c: c[0] - c[1], C[:2])
    assert run.result == run.tree.replay(C[1::-1]).result == 1
    assert linquery.trace(lambda c: c[0], C[::-1], names=NAMES).result == 3
    tree = linquery.explore(lambda c: c[0], 3, names=NAMES, costs=C[::-1], fixed=C[1:])
    assert tree.replay().result == 3

    def cheapest(weights):
        best = min(range(3), key=weights.__getitem__)
        return [j == best for j in range(3)]

    assert parametric.min_ratio(cheapest, C, UPPER[::-1]).ratio * 5 == 2
    jobs = pd.Series({"long": 3, "short": 2}), pd.Series({"short": 3, "long": 2})
    assert (
        proximity.makespan_scheduling(*jobs, 2).problem
        == proximity.makespan_scheduling([3, 2], [2, 3], 2).problem
    )


def products(labels):
    return blockopt.solve(blockopt.build_model(pd.Series([3, 2, 1], labels), [[1, 1, 1]], [5])).tree


@pytest.mark.parametrize(
    ("costs", "best"), [({3: 9}, "3"), ({2: 9, 3: 1}, "2"), ({0: 1, 2: 9}, "3"), ({2: 9}, None)]
)
def test_a_number_as_a_key_means_the_same_in_solve_and_replay(costs, best):
    model = blockopt.build_model([3, 2, 1], [[1, 1, 1]], [5], names=[1, 2, 3])
    for solve in (lambda c: blockopt.solve(model, costs=c), blockopt.solve(model).tree.replay):
        if best is None:
            with pytest.raises(InputError, match='2 may be a name, or the position of "3"'):
                solve(costs)
        else:
            assert solve(costs).values[best] == 5


def test_a_default_index_that_is_matched_by_label_gets_a_warning():
    with pytest.warns(UserWarning, match="another order"):
        assert products([2, 0, 1]).replay(pd.Series([9, 0, 0])).values["0"] == 5
    with pytest.warns(UserWarning, match="another order"):
        blockopt.build_model(pd.Series([1, 2]), upper=pd.Series([3, 4]), names=[1, 0])


def test_one_cell_goes_by_the_label_that_is_a_name():
    for frame in (pd.DataFrame({3: [9]}, [1]), pd.DataFrame({"today": [9]}, [3])):
        assert products([1, 2, 3]).replay(frame).values["3"] == 5


def test_a_square_table_of_scenarios_is_not_turned_over():
    numbers = [[9, 8, 7], [1, 2, 1], [1, 1, 3]]
    replays = products([1, 2, 3]).replay_many(pd.DataFrame(numbers, [1, 2, 3]))
    assert [one.objective for one in replays] == [45, 40, 35]
    with pytest.raises(InputError, match='"Milk"'):
        products(NAMES).replay_many(
            pd.DataFrame(numbers, ["tea", "coffee", "Milk"], [2020, 2021, 2022])
        )


def test_linking_rows_keep_their_labels():
    solution = blockopt.solve(BlockLP([Interval(0, 4)] * 3, A, B, "<="), costs=C[::-1].to_frame())
    assert list(solution.dual_values) == list(blockopt.rhs_ranges(solution)) == ROWS
    assert list(blockopt.cost_ranges(solution, "tea")) == ["tea"]


@pytest.mark.filterwarnings("error")
def test_our_own_positions_are_never_doubted(tmp_path, capsys):
    options = {"names": ["1", "2"], "row_names": ["1", "2"], "blocks": [["2"]]}
    model = blockopt.build_model([3, 2], [[1, 1], [1, 0]], [5, 4], **options)
    blockopt.explore(model, vary=["2"]).save(tmp_path / "tree.json")
    assert blockopt.load(tmp_path / "tree.json").replay({"2": 9}).objective == 45
    with pytest.warns(UserWarning, match="OBJSENSE"):
        blockopt.write(model, tmp_path / "m.mps")
    assert main(["regions", str(tmp_path / "m.mps"), "--vary", "2"]) == 0
    assert capsys.readouterr().err == ""


def test_default_names_mean_nothing_beside_names_or_labels():
    shifted = blockopt.build_model(pd.Series([3, 2], ["x1", "x2"]), upper=[4, 5])
    assert blockopt.solve(shifted).values["x1"] == 4
    for model in (shifted, PLAIN, blockopt.build_model(C, upper=1)):
        assert "x0" not in blockopt.solve(model).values
        with pytest.raises(InputError, match='no variable "x0"'):
            blockopt.solve(model, costs={"x0": 1})


def test_labels_are_the_names_in_the_other_packages():
    knapsack = BlockLP([Interval(0, 1)] * 3, [[1, 1, 1]], [1], "<=")
    assert parametric.solve(knapsack, C).values["milk"] == 1
    joined = BlockLP([Polyhedron(A, B, "<=", lower=0)], [[1, 1, 1]], [1], "<=")
    assert parametric.solve(joined, C).values["milk"] == 1
    program = proximity.few_rows([[1, 1, 1]], [1], upper=UPPER)
    assert proximity.solve(program, C).values["milk"] == 1


def test_a_label_and_its_position_are_one_variable():
    model = blockopt.build_model(C, upper=1)
    for use in (lambda c: blockopt.solve(model, costs=c), blockopt.solve(model).tree.replay):
        with pytest.raises(InputError, match="given twice"):
            use({"tea": 5, 0: 7})
