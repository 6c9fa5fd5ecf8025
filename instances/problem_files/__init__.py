"""A planner's own problem: its file, its tables, and the instance that they make."""
