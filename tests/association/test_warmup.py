from burntrack.association.warmup import compile_kernels, kernels_are_cached


def test_the_warm_up_reaches_the_kernel_that_it_is_judged_by():
    compile_kernels()
    assert kernels_are_cached()
