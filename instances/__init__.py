"""The problem: instances, their true costs, fronts, files, generators and the catalogue."""
