"""Speed, measured on the machine at hand. Run one with `python -m benchmarks.NAME`."""
