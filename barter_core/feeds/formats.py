"""The `[formats."<glob>"]` setting: what a file cannot say for itself."""

from typing import Literal

from pydantic import BaseModel, ConfigDict


class FileFormat(BaseModel):
    """Each key that is set replaces detection for the files that the glob matches."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    encoding: str | None = None
    delimiter: str | None = None
    decimal_mark: Literal[".", ","] | None = None
    date_order: Literal["DMY", "MDY", "YMD"] | None = None
    sheet: str | None = None
