"""Small mixed programs that need cuts, their best values by enumeration, and eager searches."""

from dataclasses import replace
from fractions import Fraction
from itertools import combinations, product
from operator import mul

from blockopt import build_model
from proximity.auto.plugins import DEFAULT
from proximity.cuts import restart
from proximity.guided import searches

EAGER = {"effort": DEFAULT.effort._replace(patience=0)}


def cut_at_once(monkeypatch):
    """No plain tree goes first, in `guided` and with the plug-ins `EAGER`."""
    effort = searches.GUIDED.effort._replace(patience=0)
    monkeypatch.setattr(restart, "_LEAST", 0)
    monkeypatch.setattr(searches, "GUIDED", replace(searches.GUIDED, effort=effort))


def mixed(rng, whole=4, real=None):
    """Knapsack rows and variable bounds, in fractions. Rows may be all that bounds a variable.

    The costs are so few that optima tie.
    """
    real = rng.choice([0, 1, 2]) if real is None else real
    n, parts = whole + real, rng.choice([1, 1, 2, 10])
    lower = [rng.choice([0, 0, 0, -1]) for _ in range(n)]
    upper = [low + rng.choice([1, 1, 1, 2]) for low in lower[:whole]]
    upper += [Fraction(rng.randint(2, 9), rng.choice([1, 2])) for _ in range(real)]
    inside = [rng.randint(low, int(high)) for low, high in zip(lower, upper)]
    rows, sides = [], []
    for _ in range(rng.randint(1, 3)):
        rows.append(
            {j: Fraction(rng.randint(-4, 12), parts) for j in range(n) if rng.random() < 0.8}
        )
        level = sum(a * inside[j] for j, a in rows[-1].items())
        room = Fraction(rng.randint(-1, 9), 2 * parts)
        sides.append(
            rng.choice([(None, level + room)] * 3 + [(level - room, None), (level, level)])
        )
    for j in range(whole, n):
        if rng.random() < 0.7:
            rows.append({j: 1, rng.randrange(whole): -rng.choice([2, 5, 40])})
            sides.append((None, rng.choice([0, 0, 1])))
    box = list(zip(lower, upper))
    for j in rng.sample(range(n), rng.choice([0, 0, 1, 2])):  # only rows hold it, two at a time
        k = (j + 1) % n
        rows += [{j: 1, k: 1}, {j: 1, k: -1}]
        (a, b), (c, d) = box[j], box[k]
        sides += [(a + c, b + d), (a - d, b - c)]
        lower[j], upper[j] = rng.choice([(None, None), (lower[j], None), (None, upper[j])])
    costs = [rng.choice([0, 1, 1, 2, 3, -2, Fraction(5, 2)]) for _ in range(n)]
    options = {"lower": lower, "upper": upper, "integer": range(whole), "offset": rng.randint(0, 3)}
    return build_model(costs, rows, sides, maximize=rng.random() < 0.7, **options)


def corners(program, reach=range(-5, 8)):
    """For each choice of the integer variables, the vertices in the others: at most two of them."""
    whole = sorted(program.integer)
    real = [j for j in range(len(program.names)) if j not in program.integer]
    ranges = [({j: 1}, *ends) for j, ends in enumerate(zip(program.lower, program.upper))]
    ranges += [row[1:] for row in program.rows]
    own = [[(t, *ends) for t, *ends in ranges if t.keys() <= set(whole[: k + 1])] for k in whole]
    points = [()]
    for rows in own:
        points = [z for start, a in product(points, reach) if _fits(z := (*start, a), rows)]
    found = []
    for z in points:
        planes = {
            (*(t.get(j, 0) for j in real), end - sum(t.get(j, 0) * z[j] for j in whole))
            for t, *ends in ranges
            for end in ends
            if end is not None and not t.keys().isdisjoint(real)
        }
        meetings = {_meeting(*some) for some in combinations(planes, len(real))} - {None}
        found += [(*z, *x) for x in meetings if _fits((*z, *x), ranges)]
    return found


def _fits(z, ranges):
    sums = ((sum(a * z[j] for j, a in terms.items()), low, high) for terms, low, high in ranges)
    return all((low is None or low <= a) and (high is None or a <= high) for a, low, high in sums)


def _meeting(*planes):
    if len(planes) < 2:
        return tuple(Fraction(1) * side / a for a, side in planes)
    (a, b, e), (c, d, f) = planes
    size = Fraction(1) * (a * d - b * c)
    return ((e * d - b * f) / size, (a * f - e * c) / size) if size else None


def best_value(model):
    values = [sum(map(mul, model.costs, z), model.program.offset) for z in corners(model.program)]
    return (max if model.program.maximize else min)(values, default=None)


def lot_sizing(rng, items=3, periods=6):
    """Each item is made in batches with a set-up, and the items share a capacity."""
    rows, sides, costs, count = [], [], [], items * periods
    for _ in range(items):
        demands = [rng.randint(5, 40) for _ in range(periods)]
        for t, demand in enumerate(demands):
            k = len(costs)  # set-up, amount, stock
            rows.append({k + 1: 1, k + 2: -1} | ({k - 1: 1} if t else {}))
            rows.append({k + 1: 1, k: -sum(demands)})
            sides += [(demand, demand), (None, 0)]
            costs += [rng.randint(60, 120), rng.randint(2, 5), Fraction(rng.randint(10, 20), 10)]
    rows += [{3 * k + 1: 1 for k in range(t, count, periods)} for t in range(periods)]
    sides += [(None, 45 * items)] * periods
    options = {"upper": [1, None, None] * count, "integer": range(0, 3 * count, 3)}
    return build_model(costs, rows, sides, maximize=False, **options)
