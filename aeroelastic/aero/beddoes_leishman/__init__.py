"""The Beddoes-Leishman model: attached flow, separation, and the two put together."""
