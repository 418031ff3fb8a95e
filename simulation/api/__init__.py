"""The API of systems with their elements and curves, of scenarios, and of runs."""
