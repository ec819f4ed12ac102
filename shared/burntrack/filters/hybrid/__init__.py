"""The stochastic hybrid filter of Escribano et al. (2022): the methods `shf` and `shf2`."""
