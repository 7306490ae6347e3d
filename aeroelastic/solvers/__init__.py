"""The machinery behind the analyses."""
