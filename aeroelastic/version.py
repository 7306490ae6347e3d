"""The version of the package, and of the files that it reads and writes."""

__version__ = "1.1.0"

FORMAT_VERSION = 1
