"""The hydrology that needs no Django: the spec, clocks, series and their arrays."""
