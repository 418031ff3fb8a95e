"""Water: series, curves and reservoirs."""
