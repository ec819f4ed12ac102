"""burntrack compile"""

from burntrack_cli.terminal import tell


def compile_ahead() -> None:
    """Compile the numerical kernels now, not at first use."""
    from burntrack.warmup import compile_kernels

    if announce_compilation():
        compile_kernels()


def announce_compilation() -> bool:
    """False, and silent, if none is needed."""
    from burntrack.warmup import kernels_are_cached

    needed = not kernels_are_cached()
    if needed:
        tell("Compiling the numerical kernels. This happens once, and takes up to a minute.")
    return needed
