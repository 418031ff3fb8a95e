"""Checking and optimising plans for dams on rivers in unsteady flow."""
