"""A model under a prescribed motion, and its score against a measurement."""
