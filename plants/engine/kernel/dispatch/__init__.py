"""Least-water dispatch (Awasthi et al.). It is compiled apart from the time loop, and only where a plant asks."""
