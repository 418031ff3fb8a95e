"""Scripts that run in a peer's own Python. They import nothing of hisweb."""
