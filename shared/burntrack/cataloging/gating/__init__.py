"""Gating: which few objects could have made each track. Settings call it `screening`.

A track is reduced to an attributable (`reduced_tracks`) and paired with the nearest objects (`nearest_objects`) of the
`predicted_catalog`. Each pair gets an approximate density (`likelihood`), and the best become `candidates`. Of a
track's cost only the search for the nearest grows with the catalog, and that is one matrix product.
"""
