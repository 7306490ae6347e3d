"""Following periodic orbits and equilibria in speed: the parts of `branch`."""
