"""The estimators that the paper compares its filter with."""
