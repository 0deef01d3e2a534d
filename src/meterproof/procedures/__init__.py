"""Whole jobs on the oracle: a water draw, a proving, a meter test, a tank table."""
