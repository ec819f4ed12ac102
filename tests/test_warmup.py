import gc

from numba.core.caching import FunctionCache
from numba.core.registry import CPUDispatcher

from burntrack.compiling import is_cached
from burntrack.warmup import compile_kernels, kernels_are_cached, reach_samplers


def test_the_warm_up_leaves_no_kernel_to_be_compiled_unannounced():
    compile_kernels()
    assert kernels_are_cached()
    kernels = [each for each in gc.get_objects() if type(each) is CPUDispatcher and type(each._cache) is FunctionCache]
    assert len(kernels) > 30
    assert [each.__name__ for each in kernels if not is_cached(each)] == []


def test_the_second_process_reaches_both_samplers():
    assert [birth.source for birth in reach_samplers()] == ["control", "history"]
