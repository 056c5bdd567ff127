"""A basis of short vectors for a lattice, by the algorithm of Lenstra, Lenstra and Lovász.

All numbers stay integer. With the Gram–Schmidt vectors b*_i and coefficients μ_kj, it keeps
d[k] = ‖b*_0‖²⋯‖b*_(k−1)‖² and mu[k][j] = d[j + 1]·μ_kj, which are determinants.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from operator import mul

from gmpy2 import mpz


def reduced_coordinates(
    vectors: Sequence[Sequence[int]], real: int = 0, on_step: Callable[[], None] = lambda: None
) -> list[list[int]]:
    """For independent vectors v, the rows p_k for which Σ x_j·v_j = Σ (p_k·x)·b_k.

    The b_k are a reduced basis of the same lattice, roughly from short to long. So x is integer
    exactly if every p_k·x is. Here b is (0, 1) and (−7, 0), so v_1 = 5·b_0 − 3·b_1:

    >>> reduced_coordinates([[14, 3], [21, 5]])
    [[3, 5], [-2, -3]]

    The first `real` vectors have any real factors. So the lattice is that of the others, projected
    along those, and only the others have places in x.
    """
    n = len(vectors)
    rows = [[int(i == k) for i in range(real, n)] for k in range(n)]
    d, mu = _gram_schmidt(vectors)

    def shorten(k: int, j: int) -> None:
        """Take the nearest multiple of b_j off b_k."""
        if q := int((2 * mu[k][j] + d[j + 1]) // (2 * d[j + 1])):
            rows[j] = [a + q * b for a, b in zip(rows[j], rows[k])]
            mu[k][: j + 1] = [a - q * b for a, b in zip(mu[k], [*mu[j], d[j + 1]])]

    k = real + 1
    while k < n:
        on_step()
        shorten(k, k - 1)
        m = mu[k][k - 1]
        swapped = (d[k - 1] * d[k + 1] + m * m) // d[k]  # d[k], if b_k came before b_(k−1)
        if 4 * swapped >= 3 * d[k]:
            for j in reversed(range(real, k - 1)):
                shorten(k, j)
            k += 1
            continue
        rows[k - 1], rows[k] = rows[k], rows[k - 1]
        mu[k - 1], mu[k] = mu[k][:-1], [*mu[k - 1], m]
        for later in mu[k + 1 :]:
            old = later[k]
            later[k] = (d[k + 1] * later[k - 1] - m * old) // d[k]
            later[k - 1] = (swapped * old + m * later[k]) // d[k + 1]
        d[k], k = swapped, max(real + 1, k - 1)
    return rows[real:]


def _gram_schmidt(vectors: Sequence[Sequence[int]]) -> tuple[list[int], list[list[int]]]:
    d, mu = [1], list[list[int]]()
    for k, vector in enumerate(vectors):
        mu.append(own := list[int]())
        for j in range(k + 1):
            entry: int = mpz(sum(map(mul, vector, vectors[j])))  # it grows to thousands of bits
            for i in range(j):
                entry = (d[i + 1] * entry - own[i] * mu[j][i]) // d[i]
            own.append(entry)
        d.append(own.pop())
    return d, mu
