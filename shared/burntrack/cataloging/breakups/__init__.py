"""Breakups: several new objects that trace back to one parent at one time. In the order of the work:

daily       the day's work: follow the breakups that are open, and look for new ones
detection   whether the day's new orbits complete a breakup, and whose it is
suspects    which catalogued objects several new orbits could have passed at about the same time
origin      when and where they met, and the odds that this is no chance
holders     the objects that the pieces' tracks may have dragged away
sorting     the tracks since the breakup, sorted into bodies that all left from the origin
remnant     which of the bodies is what is left of the parent
entering    the bodies put into the catalog, in place of what had been made of their tracks
"""
