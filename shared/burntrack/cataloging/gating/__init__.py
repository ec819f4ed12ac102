"""Gating: which few objects could have made each track. Settings call it `screening`."""
