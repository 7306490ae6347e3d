"""Following the section in time, and naming the motion that it settles to."""
