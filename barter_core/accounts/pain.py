"""Transfers as an ISO 20022 payment file, `pain.001.001.09`."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from barter_core.accounts.entries import Entry
from barter_core.accounts.records import PaymentBatch
from barter_core.accounts.register import Member
from barter_core.accounts.sepa import bank_text, is_sepa, postal_address
from barter_core.accounts.wording import shown
from barter_core.identity.banking import bank_code, bic_fault

_NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:pain.001.001.09"


def as_pain_001(
    message_id: str,
    created: dt.datetime,
    operator: Mapping[str, Any],
    transfers: Sequence[Entry],
    members: Mapping[str, Member],
) -> tuple[bytes, list[PaymentBatch]]:
    """The transfers are the entries that count them as sent. They all have one date."""
    own_iban = bank_code(operator["iban"])
    groups: defaultdict[tuple[str, bool], list[Entry]] = defaultdict(list)
    for each in transfers:
        groups[each.currency, is_sepa(each.currency, own_iban, each.iban or "")].append(each)
    header = _element(
        "GrpHdr",
        _text("MsgId", message_id),
        _text("CreDtTm", f"{created:%Y-%m-%dT%H:%M:%S}Z"),
        *_control(transfers),
        _element("InitgPty", _text("Nm", bank_text(operator["name"], 70))),
    )
    initiation, batches = _element("CstmrCdtTrfInitn", header), []
    for (currency, by_sepa), own in sorted(groups.items()):
        batch_id = f"{message_id}-{currency}{'X' if currency == 'EUR' and not by_sepa else ''}"
        batches.append(PaymentBatch(batch_id=batch_id, currency=currency, total=_total(own)))
        initiation.append(_batch(batch_id, by_sepa, operator, own, members))
    document = Element("Document", xmlns=_NAMESPACE)
    document.append(initiation)
    ElementTree.indent(document)
    return ElementTree.tostring(document, encoding="UTF-8", xml_declaration=True), batches


def _batch(
    batch_id: str,
    by_sepa: bool,
    operator: Mapping[str, Any],
    transfers: Sequence[Entry],
    members: Mapping[str, Member],
) -> Element:
    sepa = _element("PmtTpInf", _element("SvcLvl", _text("Cd", "SEPA")))
    unknown_bank = _element("Othr", _text("Id", "NOTPROVIDED"))
    bank = _text("BICFI", bank_code(operator["bic"])) if operator["bic"] else unknown_bank
    return _element(
        "PmtInf",
        _text("PmtInfId", batch_id),
        _text("PmtMtd", "TRF"),
        *_control(transfers),
        sepa if by_sepa else None,
        _element("ReqdExctnDt", _text("Dt", transfers[0].date.isoformat())),
        _party("Dbtr", operator["name"], operator),
        _account("DbtrAcct", bank_code(operator["iban"])),
        _element("DbtrAgt", _element("FinInstnId", bank)),
        _text("ChrgBr", "SLEV" if by_sepa else "SHAR"),
        *(_transfer(each, members.get(each.enterprise)) for each in transfers),
    )


def _transfer(transfer: Entry, member: Member | None) -> Element:
    amount = Element("InstdAmt", Ccy=transfer.currency)
    amount.text = f"{_total([transfer]):f}"
    # The register's BIC belongs to the register's IBAN, which may not be the one that is paid.
    is_registered = member and bank_code(member["iban"] or "") == transfer.iban
    bic = bank_code(member["bic"] or "") if member and is_registered else ""
    bank = _element("CdtrAgt", _element("FinInstnId", _text("BICFI", bic)))
    kind = _element("Tp", _element("CdOrPrtry", _text("Cd", "SCOR")), _text("Issr", "ISO"))
    reference = _element("CdtrRefInf", kind, _text("Ref", transfer.reference))
    names = (member and member["name"], transfer.enterprise, transfer.iban)
    return _element(
        "CdtTrfTxInf",
        _element("PmtId", _text("EndToEndId", transfer.reference)),
        _element("Amt", amount),
        bank if bic and not bic_fault(bic) else None,
        _party("Cdtr", next(name for name in names if bank_text(name or "", 70)) or "", member),
        _account("CdtrAcct", transfer.iban),
        _element("RmtInf", _element("Strd", reference)),
    )


def _party(tag: str, name: str, details: Mapping[str, Any] | None) -> Element:
    parts = [_text(*part) for part in postal_address(details).items()] if details else []
    address = _element("PstlAdr", *parts) if parts else None
    return _element(tag, _text("Nm", bank_text(name, 70)), address)


def _account(tag: str, iban: str | None) -> Element:
    return _element(tag, _element("Id", _text("IBAN", iban)))


def _control(transfers: Sequence[Entry]) -> tuple[Element | None, ...]:
    return _text("NbOfTxs", str(len(transfers))), _text("CtrlSum", f"{_total(transfers):f}")


def _total(transfers: Sequence[Entry]) -> Decimal:
    return sum((shown(-each.amount, each.currency) for each in transfers), Decimal(0))


def _element(tag: str, *children: Element | None) -> Element:
    element = Element(tag)
    element.extend(child for child in children if child is not None)
    return element


def _text(tag: str, text: str | None) -> Element | None:
    if not text:
        return None
    element = Element(tag)
    element.text = text
    return element
