"""Islands, their coordinator, and Ray. Nothing outside this package imports Ray."""
