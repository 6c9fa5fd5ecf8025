"""Tables as people save them: the cells, the names and numbers in them, and their shapes."""
