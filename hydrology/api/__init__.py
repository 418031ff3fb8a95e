"""The API of series, and the parts that other rooms build theirs from."""
