"""Exact decimal input, units and certified rounding. Nothing here knows a standard."""
