"""The parts that algorithms are made of. Each works on a whole population at once."""
