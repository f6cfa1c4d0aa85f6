"""The accounts: who owes and who waits, statements in, and bank files out."""

import shutil
import tempfile
from http import HTTPStatus
from pathlib import Path

from starlette.exceptions import HTTPException
from starlette.responses import Response

from barter_core.accounts import by_hand, closing
from barter_core.accounts.bank_files import last_bank_file
from barter_core.accounts.opening import read_accounts
from barter_core.accounts.owners import record_owner
from barter_core.accounts.statements import record_statements
from barter_core.accounts.status import status
from barter_core.errors import Refused
from barter_core.reports.export import export_bank_file
from barter_core.reports.money_news import describe_bank_file, describe_statement
from barter_core.reports.summary import counted
from pipelines.web.operator.desk import Desk, site
from pipelines.web.site import Done, Page, download

MONEY = "money"
_MOVEMENTS: tuple[by_hand.Movement, ...] = ("received", "sent", "returned")
_CLOSINGS = {
    "cash out": closing.cash_out,
    "write off credit": closing.write_off_credit,
    "write off cash": closing.write_off_cash,
}


@site.get(f"/{MONEY}")
def money(desk: Desk) -> Page:
    last = last_bank_file(read_accounts(desk.store))
    return Page("money.html", {"status": status(desk.store), "last": last and last[:2]})


@site.post(f"/{MONEY}/statement", back=MONEY)
def statement(desk: Desk) -> Done:
    if not (uploads := desk.form.files("files")):
        raise Refused("choose the bank's files")
    with tempfile.TemporaryDirectory(dir=desk.store.work) as scratch:
        names = {Path(scratch, f"{n}.statement"): each.filename for n, each in enumerate(uploads)}
        for path, upload in zip(names, uploads, strict=True):
            with path.open("wb") as file:
                shutil.copyfileobj(upload.file, file)

        def by_own_names(text: str) -> str:
            for path, name in names.items():
                text = text.replace(str(path), str(name))
            return text

        try:
            done = record_statements(desk.store, list(names))
        except Refused as refusal:
            raise Refused(by_own_names(str(refusal))) from None
    warnings = list(map(by_own_names, done.warnings))
    if done.unmatched:
        warnings.append(f"Matches nobody: {counted(len(done.unmatched), 'line')}, listed below.")
    return Done(MONEY, describe_statement(done), warnings)


@site.post(f"/{MONEY}/movement", back=MONEY)
def movement(desk: Desk) -> Done:
    form = desk.form
    causes = [each for each in _MOVEMENTS if each == form.text("cause")]
    if (amount := form.amount("amount")) is None or not causes:
        raise Refused("say what has moved, and how much")
    member, currency = form.text("member"), form.text("currency") or None
    return _done(by_hand.record_movement(desk.store, causes[0], member, amount, currency))


@site.post(f"/{MONEY}/closing", back=MONEY)
def close_balance(desk: Desk) -> Done:
    form = desk.form
    if not (close := _CLOSINGS.get(form.text("way"))):
        raise Refused("say how the balance is closed")
    part = closing.Part(form.text("member"), form.amount("amount"), form.text("currency") or None)
    return _done(close(desk.store, part))


@site.post(f"/{MONEY}/owner", back=MONEY)
def owner(desk: Desk) -> Done:
    form = desk.form
    member = None if form.text("nobody") else form.text("member")
    if member == "":
        raise Refused("name the member, or say that the line is nobody's")
    part = form.amount("amount"), form.text("currency") or None, bool(form.text("separate"))
    return _done(record_owner(desk.store, form.text("line"), member, *part))


@site.post(f"/{MONEY}/iban", back=MONEY)
def iban(desk: Desk) -> Done:
    return _done(by_hand.confirm_iban(desk.store, desk.form.text("member"), desk.form.text("iban")))


@site.post(f"/{MONEY}/mistake", back=MONEY)
def mistake(desk: Desk) -> Done:
    if not (number := desk.form.text("record")).isdecimal():
        raise Refused("give the record's number")
    return _done(by_hand.record_mistake(desk.store, int(number)))


@site.post(f"/{MONEY}/bank-file", back=MONEY)
def write_bank_file(desk: Desk) -> Done:
    done = export_bank_file(desk.store, in_part=bool(desk.form.text("partial")))
    return Done(MONEY, [describe_bank_file(done)], done.warnings)


@site.get(f"/{MONEY}/bank-file/{{number:int}}")
def bank_file(desk: Desk) -> Response:
    last = last_bank_file(read_accounts(desk.store))
    if not last or str(last[0]) != desk.part("number"):
        cause = "Only the last bank file can be fetched. Earlier ones are in the folder exports."
        raise HTTPException(HTTPStatus.NOT_FOUND, cause)
    return download(last[1].name, last[2], "application/xml")


def _done(news: str) -> Done:
    return Done.from_text(MONEY, news)
