from itertools import combinations, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from linquery.errors import InputError
from proximity.inputs.matrices import read_forest
from proximity.structure.forests import check_forest, forest_depth
from proximity.structure.treedepth import elimination_forest


def supports(rows, columns, least=0):
    row = st.sets(st.integers(0, columns - 1), max_size=3)
    return st.lists(row, min_size=least, max_size=rows)


def depth_if_valid(rows, parents):
    """The depth of an elimination forest by the definition, and None for any other list."""
    paths = []
    for row in range(len(rows)):
        paths.append([])
        while row is not None:
            if row in paths[-1]:
                return None
            paths[-1].append(row)
            row = parents[row]
    pairs = combinations(range(len(rows)), 2)
    if any(rows[i] & rows[j] and i not in paths[j] and j not in paths[i] for i, j in pairs):
        return None
    return max(map(len, paths), default=0)


@settings(max_examples=60)
@given(supports(5, 6))
def test_small_forests_are_as_shallow_as_any(rows):
    every = product([None, *range(len(rows))], repeat=len(rows))
    least = min({depth_if_valid(rows, parents) for parents in every} - {None})
    forest = elimination_forest(rows)
    assert forest.exact
    assert forest.depth == depth_if_valid(rows, forest.parents) == least


@settings(max_examples=40)
@given(supports(60, 50, least=15))
def test_large_forests_are_valid(rows):
    forest = elimination_forest(rows)
    assert forest.depth == depth_if_valid(rows, forest.parents)


@settings(max_examples=200)
@given(supports(5, 6), st.data())
def test_the_check_follows_the_definition(rows, data):
    parents = [data.draw(st.sampled_from([None, *range(len(rows))])) for _ in rows]
    depth = depth_if_valid(rows, parents)
    if depth is None:
        with pytest.raises(InputError, match=r"never reach a root|share column"):
            check_forest(rows, parents)
    else:
        assert forest_depth(check_forest(rows, parents)) == depth


def test_linking_rows_are_found_wherever_they_stand():
    blocks = [{2 * i, 2 * i + 1} for i in range(500)]
    forest = elimination_forest([*blocks[:7], set(range(1000)), *blocks[7:], range(0, 1000, 2)])
    assert (forest.depth, forest.exact) == (3, True)


def test_an_unbalanced_tree_fold_keeps_its_depth():
    groups = [range(0, 90), range(90, 120), range(120, 125)]
    rows = [{j} for j in range(125)] + [*groups, range(125)]
    assert elimination_forest(rows).depth == 3


def test_a_long_cycle_is_shallow_but_not_claimed_exact():
    forest = elimination_forest([{i, (i + 1) % 512} for i in range(512)])
    assert not forest.exact
    assert forest.depth <= 11


@pytest.mark.parametrize(
    ("tree", "message"),
    [
        ([None], "the tree has length 1, but must have length 2"),
        ([-1, 0], "the parent of row 0 is -1, which is not a row"),
        ([None, 0.5], "the parent of row 1 is 1/2, not an integer"),
        ([None, 1], "the parents of row 1 never reach a root"),
    ],
)
def test_bad_trees_are_explained(tree, message):
    with pytest.raises(InputError, match=message):
        read_forest([{0}, {0}], tree)
