"""Reading a bank's statements and notifications: ISO 20022 camt.053 and camt.054."""

import datetime as dt
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from barter_core.errors import Problem, Refused

_REPORTS = {"BkToCstmrStmt": ("camt.053", "Stmt"), "BkToCstmrDbtCdtNtfctn": ("camt.054", "Ntfctn")}
_MOST_UNPACKED_BYTES = 2**30
_AMOUNT = re.compile(r"\+?(?:[0-9]{1,18}(?:\.[0-9]{0,8})?|\.[0-9]{1,8})")
_SIGNS = {"CRDT": 1, "DBIT": -1}
_NO_NUMBER = ("", "NOTPROVIDED", "NONREF", "NONE", "N/A")
_LINE = "line in the file"  # no XML attribute can have this name


@dataclass(frozen=True)
class Transaction:
    amount: Decimal  # positive if money came in
    currency: str
    instructed: dict[str, Decimal]  # by currency, where the bank has converted it
    texts: list[str]  # each may hold a reference
    party: str
    own_number: str | None = None
    uetr: str | None = None


@dataclass(frozen=True)
class BankEntry:
    date: dt.date
    amount: Decimal
    is_reversal: bool
    number: str | None
    transactions: list[Transaction]


@dataclass
class Statement:
    file: str
    line: int
    message: str
    account: str
    entries: list[BankEntry] = field(default_factory=list)
    pending: int = 0
    warnings: list[str] = field(default_factory=list)


def read_statements(path: Path) -> Iterator[Statement]:
    """All that a file holds, or the XML files in a ZIP do."""
    try:
        content = path.read_bytes()
    except (FileNotFoundError, IsADirectoryError, NotADirectoryError, PermissionError) as error:
        raise Refused(Problem(f"cannot be read: {error.strerror}", str(path))) from None
    for name, xml in (
        _unpacked(content, str(path)) if content[:2] == b"PK" else [(str(path), content)]
    ):
        document = _parsed(xml, name)
        reports = [each for each in document.iter() if each.tag in _REPORTS]
        if not reports:
            found = f"; it holds {document[0].tag}" if len(document) else ""
            raise Refused(Problem(f"is neither a camt.053 nor a camt.054{found}", name))
        for report in reports:
            message, tag = _REPORTS[report.tag]
            created = report.findtext("GrpHdr/CreDtTm")
            yield from (_statement(each, name, message, created) for each in report.iterfind(tag))


def _unpacked(content: bytes, name: str) -> list[tuple[str, bytes]]:
    """Banks pack a PDF beside the XML, and macOS adds files of its own."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(each.file_size for each in archive.infolist()) > _MOST_UNPACKED_BYTES:
                raise Refused(Problem("unpacks to more than 1 GiB; give its files in parts", name))
            packed = {each.filename: archive.read(each) for each in archive.infolist()}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError) as error:
        raise Refused(Problem(f"is a ZIP that cannot be unpacked: {error}", name)) from None
    files = [
        (f"{name}/{member}", xml)
        for member, xml in sorted(packed.items())
        if not Path(member).name.startswith(".")
        and (member.lower().endswith((".xml", ".zip")) or b"camt.05" in xml[:2000])
    ]
    if not files:
        raise Refused(Problem("is a ZIP without an XML file", name))
    return files


def _parsed(xml: bytes, name: str) -> Element:
    """The tree without namespaces, in which each element knows its line."""
    builder, parser = TreeBuilder(), expat.ParserCreate(namespace_separator=" ")

    def start(tag: str, attributes: dict[str, str]) -> None:
        attributes[_LINE] = str(parser.CurrentLineNumber)
        builder.start(tag.rpartition(" ")[2], attributes)

    def refuse_doctype(*_: object) -> None:
        cause = "has a DOCTYPE, which may declare entities; no bank's statement has one"
        raise Refused(Problem(cause, name, parser.CurrentLineNumber))

    parser.StartElementHandler, parser.StartDoctypeDeclHandler = start, refuse_doctype
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(" ")[2])
    parser.CharacterDataHandler, parser.buffer_text = builder.data, True
    try:
        parser.Parse(xml.lstrip(), True)
    except expat.ExpatError as error:
        cause = f"is not a whole XML file: {expat.ErrorString(error.code)}; give a camt.053 or .054"
        raise Refused(Problem(cause, name, error.lineno)) from None
    except (LookupError, ValueError) as error:
        raise Refused(Problem(f"has an encoding that cannot be read: {error}", name, 1)) from None
    return builder.close()


def _statement(element: Element, name: str, message: str, created: str | None) -> Statement:
    account = _text(element, "Acct/Id/IBAN", "Acct/Id/Othr/Id")
    statement = Statement(name, int(element.attrib[_LINE]), message, account)
    created = element.findtext("CreDtTm") or created
    for entry in element.iterfind("Ntry"):
        try:
            if (status := _text(entry, "Sts/Cd", "Sts/Prtry", "Sts").upper()) == "BOOK":
                statement.entries.append(_entry(entry, created))
            elif status:
                statement.pending += 1
            else:
                raise ValueError("has no status, so it may not be booked")
        except ValueError as error:
            raise Refused(Problem(f"this entry {error}", name, int(entry.attrib[_LINE]))) from None
    statement.warnings += _unexplained(element, statement)
    return statement


def _entry(entry: Element, created: str | None) -> BankEntry:
    """Read one entry of a statement.

    Its direction is always that of the money, in a reversal too.
    """
    amount, currency = _signed(entry.find("Amt"), _text(entry, "CdtDbtInd"))
    details = entry.findall("NtryDtls/TxDtls")
    transactions = [_transaction(each, entry, currency, len(details)) for each in details]
    if len(details) != 1 and (
        sum(each.amount for each in transactions) != amount
        or not all(each.amount for each in transactions)
    ):
        # Parts that do not come to what the bank booked say nothing sure about anyone.
        parts = f"{len(details)} transactions that do not add up" if details else ""
        texts = _batch_ids(entry) + ([] if details else [_text(entry, "AddtlNtryInf")])
        transactions = [Transaction(amount, currency, _instructed(entry), texts, parts)]
    day = _text(entry, "BookgDt/Dt", "BookgDt/DtTm", "ValDt/Dt", "ValDt/DtTm") or created or ""
    try:
        date = dt.date.fromisoformat(day.strip()[:10])
    except ValueError:
        raise ValueError(f"has no booking date such as 2026-12-20, but {day!r}") from None
    is_reversal = _text(entry, "RvslInd").lower() in ("true", "1")
    return BankEntry(date, amount, is_reversal, _number(entry, "AcctSvcrRef"), transactions)


def _transaction(details: Element, entry: Element, currency: str, among: int) -> Transaction:
    """The only transaction of an entry is worth what the bank booked, after any charges."""
    direction = _text(entry, "CdtDbtInd")
    amount, _ = _signed(entry.find("Amt"), direction)
    if among > 1:
        figures = (details.find(p) for p in ("Amt", "AmtDtls/TxAmt/Amt", "AmtDtls/InstdAmt/Amt"))
        own = [each for each in figures if each is not None and each.get("Ccy") == currency]
        amount = _signed(own[0], _text(details, "CdtDbtInd") or direction)[0] if own else Decimal(0)
    texts = [
        *(each.text or "" for each in details.iterfind("RmtInf/Strd/CdtrRefInf/Ref")),
        " ".join(each.text or "" for each in details.iterfind("RmtInf/Ustrd")),
        *(each.text or "" for each in details.iterfind("RmtInf/Strd/AddtlRmtInf")),
        _number(details, "Refs/EndToEndId") or "",
        _text(details, "AddtlTxInf"),
        *([_text(entry, "AddtlNtryInf"), *_batch_ids(entry)] if among == 1 else ()),
    ]
    side = "Dbtr" if amount > 0 else "Cdtr"
    party = _text(details, f"RltdPties/{side}/Pty/Nm", f"RltdPties/{side}/Nm")
    instructed = (_instructed(entry) if among == 1 else {}) | _instructed(details)
    numbers = _number(details, "Refs/AcctSvcrRef"), _number(details, "Refs/UETR")
    return Transaction(amount, currency, instructed, list(filter(None, texts)), party, *numbers)


def _batch_ids(entry: Element) -> list[str]:
    """The ids by which the bank names the payment file that it has booked."""
    details = ("NtryDtls/Btch", "NtryDtls/TxDtls/Refs")
    return [_text(entry, *(f"{each}/{tag}" for each in details for tag in ("PmtInfId", "MsgId")))]


def _instructed(element: Element) -> dict[str, Decimal]:
    figures = (*element.iterfind("AmtDtls/InstdAmt/Amt"), *element.iterfind("AmtDtls/TxAmt/Amt"))
    return {currency: amount for amount, currency in (_signed(each, "CRDT") for each in figures)}


def _signed(amount: Element | None, direction: str) -> tuple[Decimal, str]:
    text = "" if amount is None else (amount.text or "").strip()
    if amount is None or not _AMOUNT.fullmatch(text):
        raise ValueError(f"has no amount such as 100.00, but {text!r}")
    if not (currency := amount.get("Ccy", "").strip().upper()):
        raise ValueError("has an amount without a currency")
    if direction not in _SIGNS:
        raise ValueError("does not say whether it is a credit or a debit")
    return _SIGNS[direction] * Decimal(text), currency


def _unexplained(element: Element, statement: Statement) -> list[str]:
    """A warning if the entries do not lead from the opening balance to the closing one."""
    try:
        balances = {
            _text(each, "Tp/CdOrPrtry/Cd"): _signed(each.find("Amt"), _text(each, "CdtDbtInd"))[0]
            for each in element.iterfind("Bal")
        }
        change = balances["CLBD"] - balances["OPBD" if "OPBD" in balances else "PRCD"]
    except (KeyError, ValueError):
        return []
    if change == (booked := sum(entry.amount for entry in statement.entries)):
        return []
    cause = f"the balance changes by {change}, but the booked entries come to {booked}"
    return [str(Problem(f"{cause}; some may be missing", statement.file, statement.line))]


def _number(element: Element, path: str) -> str | None:
    return None if (number := _text(element, path)).upper() in _NO_NUMBER else number


def _text(element: Element, *paths: str) -> str:
    """The first of these that has any."""
    for path in paths:
        found: Element | None = element
        for tag in path.split("/"):  # several times as quick as ElementTree's own paths
            found = None if found is None else found.find(tag)
        if found is not None and (text := (found.text or "").strip()):
            return text
    return ""
