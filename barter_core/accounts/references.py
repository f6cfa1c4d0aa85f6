"""Barter's payment references: RF, two check digits and 21 more digits, as ISO 11649 allows."""

import re
from collections.abc import Iterable

_RF_AS_DIGITS = 271500
_SEPARATORS = re.compile(r"[\W_]+")
_ANY_23_DIGITS = re.compile(r"(?=([0-9]{2})([0-9]{21}))")


def make_reference(number: int) -> str:
    return f"RF{_check_digits(number):02}{number:021}"


def plan_digits(reference: str) -> int:
    """The first 14 digits stand for the plan, or for the bank file."""
    return int(reference[4:18])


def references_in(texts: Iterable[str]) -> list[str]:
    """All that they may quote, in any case, with any spaces and marks, and with or without RF.

    The check digits must fit, since the next member's reference differs only in its last digit.
    """
    found = (
        f"RF{check}{number}"
        for text in texts
        for check, number in _ANY_23_DIGITS.findall(_SEPARATORS.sub("", text))
        if int(check) == _check_digits(int(number))
    )
    return list(dict.fromkeys(found))


def _check_digits(number: int) -> int:
    return 98 - (number * 1_000_000 + _RF_AS_DIGITS) % 97
