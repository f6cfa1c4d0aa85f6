"""The operator's payouts as an ISO 20022 credit transfer, `pain.001.001.09`."""

import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from barter_core.banking import bank_code, bic_fault, iban_fault
from barter_core.errors import Refused
from barter_core.reports.amounts import Row, grouped, read
from barter_core.reports.parties import Party
from barter_core.reports.published import PublishedPlan
from barter_core.settings import Operator

_NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:pain.001.001.09"
_NOT_TEXT = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_MOST_DIGITS, _MOST_DECIMALS = 18, 5
_PLAN_PART = slice(4, 18)  # of a payment's reference


def as_pain_001(plan: PublishedPlan) -> bytes:
    """Every byte follows from the plan, and an amendment keeps the identifiers of the old plan.

    So a bank can refuse a file, or a transfer, that it has had before.
    """
    manifest, operator = plan.manifest, plan.manifest.parsed_settings().operator
    members = {row["enterprise"]: Party.of(row) for row in read(plan.connection, "members")}
    payments = read(plan.connection, "own_payments", enterprises=list(members))
    payouts = [each for each in payments if not each["pays"] and each["home_amount"]]
    if faults := list(_faults(plan, operator, payouts)):
        raise Refused(*faults)
    message_id = f"BARTER-{manifest.date:%Y%m%d}-{payouts[0]['reference'][_PLAN_PART]}"
    header = _element(
        "GrpHdr",
        _text("MsgId", message_id),
        _text("CreDtTm", f"{manifest.created_at:%Y-%m-%dT%H:%M:%S}Z"),
        *_control(payouts),
        _element("InitgPty", _text("Nm", operator.name, 70)),
    )
    batches = (
        _batch(f"{message_id}-{currency}", operator, own, members)
        for currency, own in sorted(grouped(payouts, "home_currency").items())
    )
    document = Element("Document", xmlns=_NAMESPACE)
    document.append(_element("CstmrCdtTrfInitn", header, *batches))
    ElementTree.indent(document)
    content: bytes = ElementTree.tostring(document, encoding="UTF-8", xml_declaration=True)
    return content


def _faults(plan: PublishedPlan, operator: Operator, payouts: Sequence[Row]) -> Iterator[str]:
    plan_id = plan.manifest.plan_id
    if plan.state not in ("approved", "booked"):
        yield f"plan {plan_id} is {plan.state}; only an approved plan can be paid"
    if not payouts:
        yield f"plan {plan_id} pays no cash to anyone, so there is no bank file"
    elif not (operator.name and operator.iban):
        yield f"plan {plan_id} was made without a name and an iban under [operator] in the settings"
        return
    for each in payouts:
        member, amount, currency = each["enterprise"], each["home_amount"], each["home_currency"]
        if fault := iban_fault(each["iban"]) if each["iban"] else "no IBAN":
            yield f"{member} is to be paid, and has {fault}; mend the register, and run again"
        if currency == "XXX" or not re.fullmatch("[A-Z]{3}", currency):
            yield f"{member} is to be paid in {currency}, which is no currency that a bank pays"
        if _is_too_long(amount):
            yield f"{member} is to be paid {amount:f}, which has more digits than a bank file holds"


def _is_too_long(amount: Decimal) -> bool:
    whole, _, fraction = f"{amount:f}".partition(".")
    fraction = fraction.rstrip("0")
    return len(fraction) > _MOST_DECIMALS or len(whole + fraction) > _MOST_DIGITS


def _batch(
    batch_id: str, operator: Operator, payouts: Sequence[Row], members: Mapping[str, Party]
) -> Element:
    is_sepa = payouts[0]["home_currency"] == "EUR"
    sepa = _element("PmtTpInf", _element("SvcLvl", _text("Cd", "SEPA")))
    unknown_bank = _element("Othr", _text("Id", "NOTPROVIDED"))
    bank = _text("BICFI", bank_code(operator.bic)) if operator.bic else unknown_bank
    return _element(
        "PmtInf",
        _text("PmtInfId", batch_id),
        _text("PmtMtd", "TRF"),
        *_control(payouts),
        sepa if is_sepa else None,
        _element("ReqdExctnDt", _text("Dt", payouts[0]["date"].isoformat())),
        _party("Dbtr", Party.of(operator.model_dump())),
        _account("DbtrAcct", bank_code(operator.iban or "")),
        _element("DbtrAgt", _element("FinInstnId", bank)),
        _text("ChrgBr", "SLEV" if is_sepa else "SHAR"),
        *(_transfer(each, members[each["enterprise"]]) for each in payouts),
    )


def _transfer(payout: Row, member: Party) -> Element:
    amount = Element("InstdAmt", Ccy=payout["home_currency"])
    amount.text = f"{payout['home_amount']:f}"
    bank = _element("CdtrAgt", _element("FinInstnId", _text("BICFI", payout["bic"])))
    kind = _element("Tp", _element("CdOrPrtry", _text("Cd", "SCOR")), _text("Issr", "ISO"))
    reference = _element("CdtrRefInf", kind, _text("Ref", payout["reference"]))
    return _element(
        "CdtTrfTxInf",
        _element("PmtId", _text("EndToEndId", payout["reference"])),
        _element("Amt", amount),
        bank if payout["bic"] and not bic_fault(payout["bic"]) else None,
        _party("Cdtr", member),
        _account("CdtrAcct", payout["iban"]),
        _element("RmtInf", _element("Strd", reference)),
    )


def _party(tag: str, party: Party) -> Element:
    """Banks refuse an address that lacks its town or its country's code."""
    country = (party.country or "").upper()
    address = _element(
        "PstlAdr",
        _text("StrtNm", party.street, 70),
        _text("PstCd", party.postcode, 16),
        _text("TwnNm", party.town, 35),
        _text("Ctry", country),
    )
    is_complete = party.town and re.fullmatch("[A-Z]{2}", country)
    name = _text("Nm", party.name or party.enterprise, 70)
    return _element(tag, name, address if is_complete else None)


def _account(tag: str, iban: str) -> Element:
    return _element(tag, _element("Id", _text("IBAN", iban)))


def _control(payouts: Sequence[Row]) -> tuple[Element | None, ...]:
    total = sum(each["home_amount"] for each in payouts)
    return _text("NbOfTxs", str(len(payouts))), _text("CtrlSum", f"{total:f}")


def _element(tag: str, *children: Element | None) -> Element:
    element = Element(tag)
    element.extend(child for child in children if child is not None)
    return element


def _text(tag: str, text: str | None, most_letters: int = 35) -> Element | None:
    if not text:
        return None
    element = Element(tag)
    element.text = _NOT_TEXT.sub(" ", text)[:most_letters]
    return element
