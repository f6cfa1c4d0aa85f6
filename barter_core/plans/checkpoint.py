"""A state that has been worked out from the history, kept so that it need not be again."""

import zlib
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from barter_core.plans.durable import write_whole

State = TypeVar("State", bound=BaseModel)

# Raise it when a state gains a field or a new meaning. Every folder then rebuilds its checkpoints.
_VERSION = 2


def read_checkpoint(path: Path, kind: type[State]) -> State | None:
    """The saved state, unless it is missing, damaged or from another release.

    The history then rebuilds it.
    """
    try:
        head, _, body = path.read_bytes().partition(b"\n")
        return kind.model_validate_json(body) if head == _head(body) else None
    except (FileNotFoundError, NotADirectoryError, ValidationError):
        return None


def write_checkpoint(path: Path, state: BaseModel) -> None:
    body = state.model_dump_json().encode()
    write_whole(path, _head(body) + b"\n" + body)


def _head(body: bytes) -> bytes:
    return b"version %d, crc32 %08x" % (_VERSION, zlib.crc32(body))
