"""How the site is doing, for people, for Prometheus and for health checks."""
