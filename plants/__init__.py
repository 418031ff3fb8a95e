"""Machines: conduits, turbines, generators and the modes that run them."""
