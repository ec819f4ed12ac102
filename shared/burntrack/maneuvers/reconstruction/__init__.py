"""The burns behind a detected maneuver, from all tracks since. Start with `burns`.

claims            what the filter's hypotheses agree on
window            the recent tracks as one linear model
effects           what a burn at any moment does to those tracks
candidates        the prior: familiar families, and free patterns
fit               the evidence for one candidate
batch             eight of those at once
unknown_pattern   the evidence for more burns than any candidate has
posterior         importance sampling over them all
readings          the posterior's peaks, and whether they single out the burns
explanation       the residuals and the profile of epochs that are shown to people
"""
