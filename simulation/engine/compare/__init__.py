"""Runs side by side: what they gave, what they were given, and where the comparison is not fair."""
