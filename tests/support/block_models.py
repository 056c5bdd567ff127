"""Small seeded models of the kinds that branch and price is for."""

from fractions import Fraction

from blockopt import build_model


def packing(rng, items=4, bins=3, most=1):
    """Identical bins, each with a variable that opens it. With `most` > 1 it is cutting stock."""
    size, capacity = items + 1, rng.randint(8, 14)
    weights = [rng.randint(2, 9) for _ in range(items)]
    demands = [rng.randint(1, most) for _ in weights]
    rows = [
        {b * size: -capacity, **{b * size + 1 + j: w for j, w in enumerate(weights)}}
        for b in range(bins)
    ]
    rows += [{b * size + 1 + j: 1 for b in range(bins)} for j in range(items)]
    kind = rng.randrange(3)  # cover, cover exactly, or earn for what is packed
    sides = [((d, None), (d, d), (None, d))[kind] for d in demands]
    own = [rng.randint(1, 4), *(-rng.randint(0, 6) * (kind == 2) for _ in weights)]
    upper = [1, *demands] * bins
    return build_model(
        own * bins, rows, [(None, 0)] * bins + sides, upper=upper, integer=True, maximize=False
    )


def assignment(rng, agents=2, jobs=5):
    """Each job goes to one agent, whose capacity is a knapsack."""
    weights = [[rng.randint(2, 9) for _ in range(jobs)] for _ in range(agents)]
    rows = [{i * jobs + j: 1 for i in range(agents)} for j in range(jobs)]
    rows += [dict(enumerate(own, i * jobs)) for i, own in enumerate(weights)]
    sides = [(1, 1)] * jobs + [(None, sum(own) // agents + rng.randint(-1, 3)) for own in weights]
    costs = [rng.randint(1, 9) for _ in range(agents * jobs)]
    return build_model(costs, rows, sides, upper=1, integer=True, maximize=rng.random() < 0.5)


def mixed_blocks(rng, blocks=3):
    """Each block fits whole packs to a demand, and pays for what is over or under."""
    rows, sides, costs, same = [], [], [], rng.random() < 0.5
    for b in range(blocks):
        if b == 0 or not same:
            packs, demand = [rng.randint(2, 5) for _ in range(2)], Fraction(rng.randint(9, 40), 4)
            own = [rng.randint(0, 3), rng.randint(0, 3), rng.randint(1, 9), rng.randint(1, 9)]
        costs += own
        rows.append(dict(enumerate([*packs, 1, -1], 4 * b)))
        sides.append((demand, demand))
    rows += [{4 * b + k: 1 for b in range(blocks)} for k in (0, 3)]
    sides += [(None, rng.randint(1, 2 * blocks)), (Fraction(rng.randint(0, 5), 2), None)]
    integer = [j for j in range(4 * blocks) if j % 4 < 2]
    upper = [4, 4, None, None] * blocks
    return build_model(costs, rows, sides, upper=upper, integer=integer, maximize=False)


def along_a_free_ray(rng):
    """a·p − b·q + w = r, with a little w: the relaxation stays as good for ever along (b, a, 0)."""
    k, a, b = rng.randint(3, 6), rng.randint(1, 3), rng.randint(1, 3)
    return build_model(
        [0, 0, rng.choice([-1, 1])],
        [[k * a, -k * b, 1]],
        [rng.randint(1, 20)],
        "=",
        lower=[rng.choice([0, None]), rng.choice([0, None]), 0],
        upper=[None, None, Fraction(rng.randint(1, 2 * k), 2)],
        integer=[0, 1],
    )
