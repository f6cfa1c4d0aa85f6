"""What banks take: accounts as a register spells them, currencies, and working days."""

import datetime as dt
import re
from functools import cache

_SEPARATORS = re.compile(r"[\s.-]")
_QR_BANKS = ("30", "31")  # Swiss bank codes from 30000 to 31999 mark a QR-IBAN


def bank_code(text: str) -> str:
    """An IBAN or a BIC in its electronic form."""
    return _SEPARATORS.sub("", text).upper()


def iban_fault(text: str) -> str:
    """Why a transfer with an ISO 11649 reference cannot reach this account, or nothing."""
    if fault := iban_form_fault(text):
        return fault
    from schwifty import IBAN, exceptions

    try:
        account = IBAN(bank_code(text), validate_bban=True)
    except exceptions.SchwiftyException:
        return f"the IBAN {text}, whose national check digits are wrong"
    if account.country_code in ("CH", "LI") and account.bank_code.startswith(_QR_BANKS):
        return f"the QR-IBAN {text}, which takes only payments of QR-bills"
    return ""


def iban_form_fault(text: str) -> str:
    """What is wrong with it by the international rules alone, or nothing."""
    from schwifty import IBAN, exceptions  # it loads tables that most nights do not need

    try:
        if not re.fullmatch("[A-Z0-9]+", code := bank_code(text)):
            raise exceptions.InvalidStructure
        IBAN(code)
    except exceptions.InvalidChecksumDigits:
        return f"the IBAN {text}, whose check digits are wrong"
    except exceptions.SchwiftyException:
        return f"the IBAN {text}, which does not have the form of its country's"
    return ""


def bic_fault(text: str) -> str:
    from stdnum import bic

    is_valid = bank_code(text).isascii() and bic.is_valid(bank_code(text))
    return "" if is_valid else f"the BIC {text}, which is not valid"


def on_a_weekday(date: dt.date) -> dt.date:
    """That day, or the Monday after it."""
    return date + dt.timedelta(7 - date.weekday() if date.weekday() >= 5 else 0)


def iso_decimals(currency: str) -> int:
    """The currency's decimals by ISO 4217, or else 2."""
    return 2 if (exponent := _exponent(currency)) is None else exponent


def is_bank_currency(currency: str) -> bool:
    """Gold and XXX have codes too, but no decimals."""
    return _exponent(currency) is not None


@cache
def _exponent(currency: str) -> int | None:
    import iso4217  # parses its whole table on import

    try:
        exponent = iso4217.Currency(currency).exponent
    except ValueError:
        return None
    return None if exponent is None else int(exponent)
