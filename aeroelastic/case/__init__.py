"""The schema of a case, and the systems that it describes."""
