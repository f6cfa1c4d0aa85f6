"""Bank accounts, as a register or the settings spell them."""

import re

_SEPARATORS = re.compile(r"[\s.-]")


def bank_code(text: str) -> str:
    """An IBAN or a BIC in its electronic form."""
    return _SEPARATORS.sub("", text).upper()


def iban_fault(text: str) -> str:
    """What is wrong with it, or nothing."""
    from stdnum import exceptions, iban  # it loads tables that most nights do not need

    try:
        if not (code := bank_code(text)).isascii():
            raise exceptions.InvalidFormat
        iban.validate(code, check_country=False)
    except exceptions.InvalidChecksum:
        return f"the IBAN {text}, whose check digits are wrong"
    except exceptions.ValidationError:
        return f"the IBAN {text}, which does not have the form of its country's"
    return ""


def bic_fault(text: str) -> str:
    from stdnum import bic

    is_valid = bank_code(text).isascii() and bic.is_valid(bank_code(text))
    return "" if is_valid else f"the BIC {text}, which is not valid"
