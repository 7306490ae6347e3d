"""Aerodynamic models. Each sees a motion and returns loads."""
