"""The scenario form, a module for each of its parts."""
