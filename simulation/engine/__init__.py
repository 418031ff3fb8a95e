"""The simulator: model file, checks, stepping, results and scores. It needs no Django."""
