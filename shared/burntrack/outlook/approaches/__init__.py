"""Close approaches: which pairs come near in the days ahead, how near, and how sure that is.

paths           an orbit over the screening window, to be read at any time
forecast        one object's paths, with and without the maneuvers expected of it, and their uncertainty
search          every least distance under a limit, across a catalog
screening       from a catalog to its encounters, one for each pair
sampling        a pair's least distance on paths drawn from their uncertainty
distribution    the probability of coming within any distance
assessment      from an encounter to all that is reported of it
news            which changes are worth an event
"""
