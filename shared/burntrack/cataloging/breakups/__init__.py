"""Breakups: several new objects that trace back to one parent at one time.

suspects   which catalogued objects several new orbits could have passed at about the same time
origin     when and where they met, and the odds that this is no chance
sorting    the tracks since then, sorted into bodies that all left from there
parent     which of the bodies is the parent
entering   the bodies put into the catalog, in place of what had been made of their tracks
daily      the day's work: find new breakups, and follow those that are open
"""
