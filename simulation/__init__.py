"""Whole river systems and what is asked of them."""
