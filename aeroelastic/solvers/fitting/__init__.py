"""From files of polars and measured loops to a calibrated airfoil, for any model that has fit rules."""
