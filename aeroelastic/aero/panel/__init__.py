"""The unsteady panel method. Lengths are in chords, points are complex, and vorticity is anticlockwise."""
