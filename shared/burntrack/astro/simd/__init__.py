"""Vectors of eight floats for numba kernels, so that eight orbits share each instruction."""
