"""Scheduling: checking a plan, and finding the best one."""
