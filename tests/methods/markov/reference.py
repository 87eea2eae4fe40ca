"""Slow, literal answers that share no code with the solvers."""

import random
from fractions import Fraction

import mpmath
import numpy as np
from scipy import sparse


def as_matrix(size, arrows):
    sources, targets = (np.array(ends, np.int32) for ends in zip(*arrows, strict=True))
    return sparse.csr_array((list(arrows.values()), (sources, targets)), shape=(size, size), dtype=float)


def random_arrows(seed, size, slow=False):
    """An irreducible chain with rates from 1e-6 to 1e5. A slow one has fast clusters, barely linked."""
    chance = random.Random(seed)
    order = chance.sample(range(size), size)
    pairs = list(zip(order, order[1:] + order[:1], strict=True))
    pairs += [tuple(chance.sample(range(size), 2)) for _ in range(2 * size)]
    if not slow:
        return {pair: 10 ** chance.uniform(-6, 5) for pair in pairs}
    pairs += [(i, j) for i in range(size) for j in range(size) if i != j and i % 3 == j % 3]
    return {(i, j): 10 ** (chance.uniform(4, 5) if i % 3 == j % 3 else chance.uniform(-6, -5)) for i, j in pairs}


def solve_exactly(rows):
    """Gauss-Jordan elimination on an augmented matrix of fractions."""
    for column in range(len(rows)):
        pivot = next(row for row in range(column, len(rows)) if rows[row][column])
        rows[column], rows[pivot] = rows[pivot], rows[column]
        rows[column] = [cell / rows[column][column] for cell in rows[column]]
        for row, cells in enumerate(rows):
            if row != column and cells[column]:
                rows[row] = [cell - cells[column] * above for cell, above in zip(cells, rows[column], strict=True)]
    return [row[-1] for row in rows]


def generator(size, arrows, number=Fraction):
    matrix = [[number(0)] * size for _ in range(size)]
    for (source, target), rate in arrows.items():
        matrix[source][target] += number(rate)
        matrix[source][source] -= number(rate)
    return matrix


def exact_limit(size, arrows):
    balances = [[*column, Fraction(0)] for column in zip(*generator(size, arrows), strict=True)]
    return [float(value) for value in solve_exactly([*balances[1:], [Fraction(1)] * (size + 1)])]


def exact_years_to_failure(size, arrows, works):
    matrix, up = generator(size, arrows), [state for state in range(size) if works[state]]
    return float(solve_exactly([[*(matrix[i][j] for j in up), Fraction(-1)] for i in up])[0])


def exact_at(size, arrows, years):
    """The first row of the matrix exponential, in 100 digits."""
    with mpmath.workdps(100):
        matrix = mpmath.expm(mpmath.matrix(generator(size, arrows, mpmath.mpf)) * years)
        return [float(matrix[0, state]) for state in range(size)]


def independent_rates(failure_rates, repair_rates):
    """Components that never meet. Bit i of a state says that component i is down."""
    rates = sparse.csr_array((1, 1))
    for fails, mends in zip(failure_rates, repair_rates, strict=True):
        rates = sparse.kronsum(rates, sparse.csr_array([[0.0, fails], [mends, 0.0]]), format="csr")
    rates.eliminate_zeros()
    return sparse.csr_array(rates)


def independent_at(failure_rates, repair_rates, years=np.inf):
    probabilities = np.ones(1)
    for fails, mends in zip(failure_rates, repair_rates, strict=True):
        total = fails + mends
        up, down = (mends + fails * np.exp(-total * years)) / total, -fails * np.expm1(-total * years) / total
        probabilities = np.concatenate((probabilities * up, probabilities * down))
    return probabilities


def assert_close(found, expected, relative):
    np.testing.assert_allclose(found, expected, rtol=relative, atol=0)
