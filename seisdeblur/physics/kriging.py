"""Simple kriging of very many small systems at once.

A field of zero mean is estimated at a target from n data z_i as sum_i w_i z_i, with the weights of
least expected squared error: (C + diag(e)) w = c. Variances are in units of the field's own.

Two data that know nothing of each other, each with an error as large as the field:

>>> import numpy as np
>>> kriging_weights(np.eye(2), np.array([0.8, 0.2]), np.ones(2)).tolist()
[0.4, 0.1]
"""

from seisdeblur.arrays import Floats


def kriging_weights(among: Floats, to_target: Floats, errors: Floats) -> Floats:
    """Solve (C + diag(e)) w = c by elimination, which for a few data is far quicker than LAPACK.

    Args:
        among: (n, n, ...), C, the covariances of the data without their errors.
        to_target: (n, ...), c, their covariances with what is to be estimated.
        errors: (n, ...), e, the variances of their own errors, which must be positive.

    Returns:
        (n, ...) weights. The variance that they explain is the sum of w c.
    """
    n = len(to_target)
    matrix, weights = among.copy(), to_target.copy()
    for row in range(n):
        matrix[row, row] += errors[row]
    for row in range(n):  # only the upper triangle is kept up to date
        ratios = matrix[row, row + 1 :] / matrix[row, row]
        weights[row + 1 :] -= ratios * weights[row]
        for other, ratio in enumerate(ratios, row + 1):
            matrix[other, other:] -= ratio * matrix[row, other:]
    for row in reversed(range(n)):
        weights[row] -= (matrix[row, row + 1 :] * weights[row + 1 :]).sum(axis=0)
        weights[row] /= matrix[row, row]
    return weights
