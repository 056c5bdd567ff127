"""Seeded models whose numbers come from float arithmetic, as the arguments of `milp`."""

import numpy as np
from scipy.optimize import milp


def model(c, A, low, high, upper=np.inf, integer=0):
    n, A = len(c), np.array(A, float)
    sides = (np.broadcast_to(side, len(A)).astype(float) for side in (low, high))
    return {
        "c": np.array(c, float),
        "constraints": (A, *sides),
        "bounds": (np.zeros(n), np.broadcast_to(upper, n).astype(float)),
        "integrality": np.broadcast_to(integer, n),
    }


def transport(rng):
    m, n, total = *rng.integers(2, 5, 2), 10.0 ** rng.integers(0, 6)
    supply, demand = (total * w / w.sum() for w in (rng.uniform(1, 9, m), rng.uniform(1, 9, n)))
    A = [*np.kron(np.eye(m), np.ones(n)), *np.kron(np.ones(m), np.eye(n))]
    return model(rng.integers(1, 20, m * n), A, [*supply, *demand], [*supply, *demand])


def recipe(rng):
    n = rng.integers(3, 6)
    weights = rng.integers(1, 20, n) if rng.random() < 0.5 else rng.uniform(1, 9, n)
    A = np.eye(n) - (weights / weights.sum())[:, None]
    return model(-rng.integers(1, 9, n), A, 0, 0, 10.0 ** rng.integers(0, 7))


def balances(rng):
    n = rng.integers(3, 6)
    net = rng.integers(0, 10**5, n - 1) / 100 - rng.integers(0, 10**5, n - 1) / 100
    arcs = [(i, j) for i in range(n) for j in range(n) if i != j]
    A = [[(i == k) - (j == k) for i, j in arcs] for k in range(n)]
    return model(rng.integers(1, 9, len(arcs)), A, [*net, -net.sum()], [*net, -net.sum()])


def thirds(rng):
    n = rng.integers(1, 4)
    rate = rng.choice([3, 6, 7, 9, 11], n) if rng.random() < 0.5 else rng.uniform(1, 9, n)
    need = rng.integers(1, 50, n) / rate
    return model(rng.integers(1, 9, n), np.diag(1 / rate), need, np.inf, integer=1)


def exchange(rng):
    """Three currencies at consistent rates, so that no round trip gains."""
    value = rng.uniform(0.5, 2, 3)
    trades = [(i, j) for i in range(3) for j in range(3) if i != j]
    A = [[(j == k) * value[i] / value[j] - (i == k) for i, j in trades] + [0] for k in range(3)]
    A[0][-1] = -1
    return model([0] * len(trades) + [-1], A, [0, -100, 0], np.inf)


def closed_economy(rng):
    """All that is made is used up, so no demand can be met; only rounding says otherwise."""
    use = rng.uniform(1, 9, (3, 3))
    return model(
        [rng.integers(-1, 2)] * 3, np.eye(3) - use / use.sum(0), rng.integers(1, 9, 3), np.inf
    )


def fixed_charge(rng):
    """The rounding of a big M does nothing while the switch is off."""
    big, charge = rng.uniform(1e5, 9e5), rng.choice([100, 400])
    return model([-5, charge], [[1, -big], [1, 0]], -np.inf, [0, 50], [np.inf, 1], [0, 1])


def penalty(rng):
    """A slight gain along a ray is clear, whatever other variables cost."""
    return model([-0.01, 0, 1e9], [[*rng.uniform(1, 9, 2) * [1, -1], -1]], -np.inf, 5)


def generic(rng):
    """Nothing hinges on these numbers."""
    m, n = rng.integers(2, 6, 2)
    A, b, c = rng.uniform(-1, 9, (m, n)), rng.uniform(-2, 50, m), rng.uniform(-9, 2, n)
    upper, integer = rng.choice([np.inf, 1e9, rng.uniform(1, 9)]), rng.random(n) < rng.choice(3) / 2
    return model(c, A, -np.inf, b, upper, integer)


FAMILIES = {
    f.__name__: f
    for f in (
        transport,
        recipe,
        balances,
        thirds,
        exchange,
        closed_economy,
        fixed_charge,
        penalty,
        generic,
    )
}


def by_highs(data):
    """The status and the optimum."""
    for presolve in (True, False):
        found = milp(**data, options={"mip_rel_gap": 0, "presolve": presolve})
        if found.status in (0, 2, 3):
            return {0: "optimal", 2: "infeasible", 3: "unbounded"}[found.status], found.fun
    return "unbounded", None


def written(data, digits):
    """The LP file, with so many significant digits."""

    def terms(row):
        return " ".join(f"{a:+.{digits}g} x{j}" for j, a in enumerate(row))

    lines = ["Minimize", terms(data["c"]), "Subject To"]
    for row, low, high in zip(*data["constraints"]):
        sense, side = ("=", low) if low == high else ("<=", high) if high < np.inf else (">=", low)
        lines.append(f"{terms(row)} {sense} {side:.{digits}g}")
    lines += ["Bounds", *(f"x{j} <= {a:.{digits}g}" for j, a in enumerate(data["bounds"][1]))]
    lines += ["General", *(f"x{j}" for j in np.flatnonzero(data["integrality"])), "End"]
    return "\n".join(lines)
