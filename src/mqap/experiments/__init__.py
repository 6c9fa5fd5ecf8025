"""Instances by setups by trials: running them, storing them, and comparing the results."""
