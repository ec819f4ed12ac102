"""What all documents share: times are UTC in ISO 8601, and arrays are lists."""

from typing import Annotated

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from burntrack.astro.time import to_iso


class Document(BaseModel):
    """Built from the library's value of the same name by `model_validate`, or by `of` where it needs more."""

    model_config = ConfigDict(
        frozen=True,
        from_attributes=True,
        use_attribute_docstrings=True,
        json_schema_serialization_defaults_required=True,
    )


def _as_time(decimals: int) -> BeforeValidator:
    return BeforeValidator(lambda epoch: to_iso(epoch, decimals) if isinstance(epoch, float) else epoch)


_AS_LIST = BeforeValidator(lambda values: values.tolist() if isinstance(values, np.ndarray) else values)
_ISO = Field(examples=["2026-03-11T21:02:08.000Z"])

Time = Annotated[str, _as_time(3), _ISO]
# In a millisecond a satellite moves 3 m.
StateTime = Annotated[str, _as_time(6), _ISO]
Times = Annotated[list[Time], _AS_LIST]
Indices = Annotated[list[int], _AS_LIST]
Vector = Annotated[list[float], _AS_LIST]
Matrix = Annotated[list[list[float]], _AS_LIST]
