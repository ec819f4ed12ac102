"""burntrack compile"""

from burntrack_cli.terminal import tell


def compile_ahead() -> None:
    """Compile the numerical kernels now, not at first use."""
    from burntrack.tracking.warmup import compile_kernels, kernels_are_cached

    if not kernels_are_cached():
        tell("Compiling the numerical kernels. This happens once, and takes up to a minute.")
        compile_kernels()
