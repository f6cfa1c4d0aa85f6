"""The operator's bank. It pays each file once, and reports in the ways that banks do."""

import datetime as dt
import random
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from xml.etree import ElementTree
from xml.sax.saxutils import escape


def iban(number: int) -> str:
    """At a bank that does not exist."""
    return f"DE{98 - int(f'{number:018}131400') % 97:02}{number:018}"


OWN_IBAN = iban(100)


@dataclass(frozen=True)
class Transfer:
    member: str
    cents: int  # positive if it comes in
    details: str  # the XML that tells what it is for


@dataclass(frozen=True)
class Booking:
    number: str
    day: dt.date
    transfers: tuple[Transfer, ...]


def structured(reference: str) -> str:
    return f"<RmtInf><Strd><CdtrRefInf><Ref>{reference}</Ref></CdtrRefInf></Strd></RmtInf>"


def free_text(text: str) -> str:
    return f"<RmtInf><Ustrd>{escape(text)}</Ustrd></RmtInf>"


def end_to_end(reference: str) -> str:
    return f"<Refs><EndToEndId>{reference}</EndToEndId></Refs>"


def entry(booking: Booking, status: str = "BOOK", in_detail: bool = True) -> str:
    def amount(cents: int) -> str:
        side = "CRDT" if cents > 0 else "DBIT"
        return f'<Amt Ccy="EUR">{Decimal(abs(cents)).scaleb(-2)}</Amt><CdtDbtInd>{side}</CdtDbtInd>'

    parts = (f"<TxDtls>{amount(each.cents)}{each.details}</TxDtls>" for each in booking.transfers)
    return (
        f"<Ntry>{amount(sum(each.cents for each in booking.transfers))}<Sts><Cd>{status}</Cd></Sts>"
        f"<BookgDt><Dt>{booking.day}</Dt></BookgDt><AcctSvcrRef>{booking.number}</AcctSvcrRef>"
        f"<NtryDtls>{''.join(parts) if in_detail else ''}</NtryDtls></Ntry>\n"
    )


def message(entries: list[str], is_notification: bool = False) -> str:
    kind, report, part = (
        ("054", "BkToCstmrDbtCdtNtfctn", "Ntfctn")
        if is_notification
        else ("053", "BkToCstmrStmt", "Stmt")
    )
    return (
        f'<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.{kind}.001.08"><{report}><{part}>'
        f"<Acct><Id><IBAN>{OWN_IBAN}</IBAN></Id></Acct>\n{''.join(entries)}</{part}></{report}>"
        "</Document>"
    )


class Bank:
    def __init__(self, rng: random.Random) -> None:
        self.owners: dict[str, str] = {}  # by IBAN
        self.paid_in: Counter[str] = Counter()  # by member, less what was paid out to it
        self.payouts: list[tuple[str, int, str]] = []  # member, cents and reference
        self._rng, self._messages = rng, set[str]()
        self._bookings: list[Booking] = []
        self._reported = 0

    @property
    def balance(self) -> int:
        return self.paid_in.total()

    def book(self, day: dt.date, *transfers: Transfer) -> None:
        self._bookings.append(Booking(f"B{len(self._bookings)}", day, transfers))
        for each in transfers:
            self.paid_in[each.member] += each.cents

    def pay(self, day: dt.date, file: bytes) -> Counter[str]:
        """What a payment file pays each member: nothing, if the bank has had it before."""
        document, paid = ElementTree.fromstring(file), Counter[str]()
        if (message_id := document.findtext(".//{*}MsgId", "")) in self._messages:
            return paid
        self._messages.add(message_id)
        transfers = []
        for each in document.iterfind(".//{*}CdtTrfTxInf"):
            member = self.owners[each.findtext(".//{*}IBAN", "")]
            cents = int(Decimal(each.findtext(".//{*}InstdAmt", "")) * 100)
            self.payouts.append((member, cents, reference := each.findtext(".//{*}EndToEndId", "")))
            transfers.append(Transfer(member, -cents, end_to_end(reference)))
            paid[member] += cents
        for group in [transfers] if self._rng.random() < 0.5 else ([each] for each in transfers):
            self.book(day, *group)
        return paid

    def report(self, day: dt.date) -> list[str]:
        """The messages since the last report, in any order. Together they show every booking."""
        rng, new = self._rng, self._bookings[self._reported :]
        again = self._bookings[max(0, self._reported - rng.choice((0, 0, 5))) : self._reported]
        self._reported = len(self._bookings)
        notified = [each for each in new if rng.random() < 0.4]
        # It may give only a sum, if a notification has the details or the operator has the file.
        is_bare = {
            each: (each in notified or len(each.transfers) > 1) and rng.random() < 0.5
            for each in new
        }
        entries = [entry(each, in_detail=not is_bare.get(each)) for each in (*again, *new)]
        if self.payouts:
            member, cents, reference = rng.choice(self.payouts)
            unbooked = Booking("P", day, (Transfer(member, cents, end_to_end(reference)),))
            entries.append(entry(unbooked, "PDNG"))
        messages = [message(entries), message([entry(each) for each in notified], True)]
        return rng.sample(messages, 2) + messages[: rng.choice((0, 0, 1))]
