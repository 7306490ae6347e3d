"""The base of the table of constants that a model keeps in each row of an airfoil."""

from collections.abc import Mapping
from typing import ClassVar

from aeroelastic.schema import Table


class ModelConstants(Table):
    """One model's constants at one Mach number. Each needs a default, since an airfoil may give none."""

    section: ClassVar[str]
    """They stand under [table.SECTION] in an airfoil file."""
    prefixed: ClassVar[bool] = True
    """Whether they are known as `SECTION.key`, so that models may use the same key. Version 1's are not."""

    @classmethod
    def full_key(cls, key: str) -> str:
        return f"{cls.section}.{key}" if cls.prefixed else key

    def filled(self, row: Mapping[str, float]) -> dict[str, float]:
        """Every constant. A `negative_` key defaults to its twin; override this for defaults from `row`."""
        given = {key: getattr(self, key) for key in type(self).model_fields}
        return {
            key: given[key.removeprefix("negative_")] if value is None else value
            for key, value in given.items()
        }
