"""Checking a device: its log, the verdict on each row, the faults that would explain it, and test vectors."""
