"""What reading an upload has come to, in the form in which its member is shown it."""

from decimal import Decimal
from pathlib import Path

from pydantic import BaseModel

from barter_core.feeds.uploads import Answer, Upload


class Job(BaseModel):
    input_folder: Path
    layouts: Path
    upload: Upload
    file: Path


class Option(BaseModel):
    answer: Answer
    words: str
    outcome: str = ""


class Verdict(BaseModel):
    upload: Upload | None = None  # with the earlier answers that it needed
    faults: list[str] = []  # with any, the file cannot be used
    question: str | None = None
    options: list[Option] = []
    warnings: list[str] = []
    how: str = ""
    count: int = 0
    totals: dict[str, Decimal] | None = None
    headers: list[str] = []
    rows: list[list[str]] = []  # the first few
    rejected: list[str] = []
    rejected_count: int = 0

    @property
    def can_be_confirmed(self) -> bool:
        return not (self.faults or self.question)
