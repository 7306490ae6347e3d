"""A rigid wing of finite span."""
