"""Which islands send migrants to which, and the wiring of their handles."""
