"""The Saint-Venant equations on a network of reaches."""
