"""A dynamic stall model for low Mach numbers, built on the steady polar."""
