"""The EGM96 gravity field."""

from functools import cache
from importlib.resources import files

import numpy as np

from burntrack.arrays import Floats


@cache
def normalised_coefficients() -> Floats:
    """C and S, indexed [0 or 1, degree, order]."""
    rows = np.loadtxt(files(__package__).joinpath("egm96.txt").read_text(encoding="ascii").splitlines())
    degree, order = rows[:, :2].astype(int).T
    table = np.zeros((2, degree.max() + 1, degree.max() + 1))
    table[:, degree, order] = rows[:, 2:].T
    return table
