"""Compiled plant physics, from one turbine up to the modes of operation."""
