"""The linear stability of the section at rest: the parts of `flutter`."""
