"""A river system as a linear program, drawn up about one replay of the simulator."""
