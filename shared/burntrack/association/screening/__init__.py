"""Which few objects could have made each track."""
