"""Logging in, people and their roles, and tokens."""
