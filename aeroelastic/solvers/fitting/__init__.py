"""The steps from a polar, and perhaps measured loops, to an airfoil's constants."""
