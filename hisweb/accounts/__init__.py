"""Logging in, and making the first admin."""
