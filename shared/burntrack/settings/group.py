"""The base of every group of tuning values."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

Probability = Annotated[float, Field(gt=0.0, lt=1.0)]


class SettingsGroup(BaseModel):
    """Each field's docstring is its entry in the manual."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)

    # A slot, so that `model_copy` does not take it along to a group with other values.
    __slots__ = ("_json",)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and isinstance(other, SettingsGroup) and other._as_json() == self._as_json()

    def __hash__(self) -> int:
        return hash(self._as_json())

    def _as_json(self) -> str:
        """Written once: groups are the keys of caches that every filter step reads."""
        if (known := getattr(self, "_json", None)) is None:
            object.__setattr__(self, "_json", known := self.model_dump_json())
        return known
