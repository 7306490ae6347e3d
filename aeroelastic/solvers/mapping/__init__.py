"""Many variations of one case: the parts of `map`."""
