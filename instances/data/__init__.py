"""The tables behind the catalogue."""
