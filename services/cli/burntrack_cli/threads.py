"""One thread of linear algebra per process: the matrices are small, and results must not depend on the cores."""

import os

THREAD_COUNT_VARIABLES = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def use_one_blas_thread() -> None:
    """Takes effect only before numpy is first imported."""
    os.environ.update(dict.fromkeys(THREAD_COUNT_VARIABLES, "1"))
