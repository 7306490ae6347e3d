"""The section and its springs."""
