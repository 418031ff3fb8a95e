"""Forms. They only gather what was typed: the spec alone decides whether it is valid."""
