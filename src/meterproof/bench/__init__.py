"""Throughput on the user's machine: workloads, inexact peers, and their timing."""
