"""Lays a scenario out for the kernel."""
