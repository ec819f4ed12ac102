"""The base of every group of tuning values."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

Probability = Annotated[float, Field(gt=0.0, lt=1.0)]


class SettingsGroup(BaseModel):
    """Each field's docstring is its entry in the manual."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)

    # A slot, so that the hash is neither copied with changed fields nor sent to another process.
    __slots__ = ("_hash",)

    def __hash__(self) -> int:
        """Worked out once: groups are the keys of caches that every filter step reads."""
        if (known := getattr(self, "_hash", None)) is None:
            object.__setattr__(self, "_hash", known := hash(tuple(value for _, value in self)))
        return known
