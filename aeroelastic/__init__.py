"""Flutter speed and limit cycles of a pitch-plunge airfoil section."""
