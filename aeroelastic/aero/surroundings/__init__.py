"""The air around the section: gusts, a finite span, a rotor. Each wraps a state-space model."""
