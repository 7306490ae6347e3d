"""The steps from a steady polar to an airfoil's constants. Each model adds rules of its own."""
