"""The dispatcher's desk: a system's daily plans, from draft to approved, and what became of them."""
