"""The range that a result spans over an ensemble."""

from collections.abc import Iterable, Mapping, Sequence
from math import inf

Band = tuple[float, float | None]
"""The lowest and the highest. The highest is None if it has no bound."""


def band_of(values: Iterable[float | None]) -> Band | None:
    """None stands for a value beyond every bound. If they all are, there is no band."""
    listed = list(values)
    known = [value for value in listed if value is not None]
    return (min(known), max(known) if len(known) == len(listed) else None) if known else None


def band_in_words(band: Band, unit: str, open_end: str) -> str:
    low, high = band
    return f"{low:.4g}{unit} {open_end}" if high is None else f"{low:.4g} to {high:.4g}{unit}"


def band_width(band: Band) -> float:
    return inf if band[1] is None else band[1] - band[0]


def band_columns(rows: Sequence[Mapping[str, Band | None]]) -> dict[str, list[float | None]]:
    """Two columns for each band: `pitch_amplitude_low_deg` and `pitch_amplitude_high_deg`, for instance."""
    return {
        key.replace("_band", word): [(row.get(key) or (None, None))[end] for row in rows]
        for key in dict.fromkeys(key for row in rows for key in row)
        for end, word in enumerate(("_low", "_high"))
    }
