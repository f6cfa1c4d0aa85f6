"""File names for ids, which may look like paths or devices, or differ only in case."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable

from barter_core.identity.identifiers import match_key

_MOST_LETTERS = 32  # of up to 4 bytes each, which leaves room in a name of 255
_SHORT_DIGEST = 8


def file_stems(plan_id: str, enterprises: Iterable[str]) -> dict[str, str]:
    """The files' names, such as `mill-2026-12-20-5f0c21ab`, so that several plans' files can
    share a folder.
    """
    digests = {
        each: hashlib.sha256(f"{plan_id}/{each}".encode()).hexdigest() for each in enterprises
    }
    uses = Counter(digest[:_SHORT_DIGEST] for digest in digests.values())
    stems = {}
    for enterprise, digest in digests.items():
        words = re.findall(r"\w+", match_key(enterprise)[:_MOST_LETTERS])
        short = digest[:_SHORT_DIGEST]
        stems[enterprise] = "-".join([*words, plan_id[:10], short if uses[short] == 1 else digest])
    return stems
