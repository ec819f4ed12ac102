import pytest

from burntrack import compiling
from burntrack.warmup import compile_kernels, reach_samplers


def test_the_warm_up_leaves_no_kernel_to_be_compiled_unannounced():
    compile_kernels()
    assert len(compiling._KERNELS) > 30
    assert compiling.uncached_kernels() == []


def test_the_second_process_reaches_both_samplers():
    assert [birth.source for birth in reach_samplers()] == ["control", "history"]


@pytest.mark.parametrize(
    ("changed", "is_stale"),
    [
        ("burntrack.astro.simd.lanes", True),
        ("burntrack.astro.constants", True),
        ("burntrack.compiling", True),
        ("burntrack.estimation.small_matrices", True),
        ("burntrack.estimation.dream", False),
    ],
)
def test_a_kernel_is_compiled_again_when_what_it_is_built_from_changes(monkeypatch, changed, is_stale):
    digest, source = compiling._source_digest.__wrapped__, compiling._source
    before = digest("burntrack.estimation.time_update")
    monkeypatch.setattr(compiling, "_source", lambda module: source(module) + b"#" * (module == changed))
    assert (digest("burntrack.estimation.time_update") != before) == is_stale
