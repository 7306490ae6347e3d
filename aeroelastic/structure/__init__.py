"""Named coordinates, a mass matrix, and the force elements that act on them."""
