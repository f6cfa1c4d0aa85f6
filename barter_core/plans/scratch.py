"""Where temporary files go. The system's own folder is often small, or held in memory."""

import os
import shutil
import tempfile
import time
from contextlib import suppress
from pathlib import Path

WORK_FOLDER = ".work"
_ABANDONED_AFTER_SECONDS = 24 * 3600


def scratch_in(out: Path) -> Path | None:
    """The output folder's own. None stands for the system's, for one who may only read."""
    work = out / WORK_FOLDER
    return work if os.access(work, os.W_OK) else None


def scratch_near(plan_folder: Path) -> Path | None:
    """The scratch folder of the output folder that holds this plan or draft."""
    return next(filter(None, map(scratch_in, plan_folder.absolute().parents[1:3])), None)


def new_folder(scratch: Path | None) -> Path:
    return Path(tempfile.mkdtemp(prefix="barter-", dir=scratch))


def clear_abandoned(work: Path) -> None:
    """Remove what killed commands have left."""
    for folder in work.glob("barter-*"):
        with suppress(FileNotFoundError):
            if time.time() - folder.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                shutil.rmtree(folder, ignore_errors=True)
