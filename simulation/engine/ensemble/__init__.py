"""One scenario over many members."""
