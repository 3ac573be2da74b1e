"""Projectors onto convex cones. Each module of this package is one cone: import it by its name."""
