"""Least-water dispatch within a system: its orders and results, and one plant on the bench."""
