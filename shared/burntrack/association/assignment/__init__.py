"""Which object made each track: rival assignments, weighed by the filter."""
