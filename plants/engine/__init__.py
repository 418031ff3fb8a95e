"""The plant physics that needs no Django: the spec and its arrays."""
