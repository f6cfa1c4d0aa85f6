"""Handing messages to the operator's mail server."""

import os
import re
import smtplib
import ssl
from contextlib import suppress
from email.message import EmailMessage
from email.utils import formatdate, make_msgid, parseaddr
from typing import Self

from barter_core.errors import Problem, Refused
from barter_core.identity.identifiers import is_address
from barter_core.settings import SETTINGS_FILE, Mail, Settings

_PORTS = {"starttls": 587, "tls": 465, "none": 25}
_TIMEOUT_SECONDS = 60


class Undeliverable(Exception):
    """This message was not taken. Others may be."""

    def __init__(self, cause: str, is_passing: bool = False) -> None:
        super().__init__(cause)
        self.is_passing = is_passing


class Mailer:
    """Sends mail over one connection.

    It connects at the first message, and again if the server hangs up.
    """

    def __init__(self, settings: Settings) -> None:
        if not settings.mail:
            raise Refused(Problem("has no section [mail] with a host and a sender", SETTINGS_FILE))
        self._mail: Mail = settings.mail
        self._reply_to = settings.operator.email
        self._server: smtplib.SMTP | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._close()

    def send(self, message: EmailMessage, to: str | None, subject: str) -> list[str]:
        """`to` is the register's cell. Returns the refusals, if only some of it took the mail."""
        addresses = [each for each in re.split(r"\s*[;,]\s*", (to or "").strip()) if each]
        if not addresses or not all(map(is_address, addresses)):
            raise Undeliverable(f"{to!r} is no address" if to else "the register has no address")
        sender = parseaddr(self._mail.sender)[1]
        message["From"], message["To"] = self._mail.sender, ", ".join(addresses)
        # Neither a line break nor an encoded word in a name may become more than text.
        message["Subject"] = " ".join(re.sub(r"[\x00-\x1f]", " ", subject).split()).replace(
            "=?", "= ?"
        )
        message["Date"], message["Auto-Submitted"] = formatdate(usegmt=True), "auto-generated"
        message["Message-ID"] = make_msgid(domain=sender.rpartition("@")[2])
        if self._reply_to and is_address(self._reply_to):
            message["Reply-To"] = self._reply_to
        try:
            try:
                return self._hand_over(message, sender, addresses)
            except (smtplib.SMTPServerDisconnected, smtplib.SMTPSenderRefused):
                self._close()  # many servers take only so many messages on one connection
                return self._hand_over(message, sender, addresses)
        except OSError as error:
            raise Refused(f"the mail server {self._mail.host} failed: {_words(error)}") from None

    def _hand_over(self, message: EmailMessage, sender: str, addresses: list[str]) -> list[str]:
        server = self._server = self._server or self._connect()
        try:
            others = server.send_message(message, sender, addresses)
            return [f"{each} was not reached: {_answer(*said)}" for each, said in others.items()]
        except smtplib.SMTPRecipientsRefused as refused:
            code, text = min(refused.recipients.values())
            raise Undeliverable(_answer(code, text), code < 500) from None
        except smtplib.SMTPDataError as refused:
            raise Undeliverable(_words(refused), refused.smtp_code < 500) from None
        except smtplib.SMTPNotSupportedError:
            raise Undeliverable("the mail server takes only addresses in ASCII") from None

    def _connect(self) -> smtplib.SMTP:
        mail, trust = self._mail, ssl.create_default_context()
        password = os.getenv(mail.password_from or "", "")
        if mail.user and not password:
            raise Refused(f"the environment variable {mail.password_from} has no password")
        if not f"{mail.user}{password}".isascii():
            raise Refused("the mail server's user and password must be in ASCII")
        place = mail.host, mail.port or _PORTS[mail.security]
        if mail.security == "tls":
            server: smtplib.SMTP = smtplib.SMTP_SSL(*place, timeout=_TIMEOUT_SECONDS, context=trust)
        else:
            server = smtplib.SMTP(*place, timeout=_TIMEOUT_SECONDS)
        try:
            if mail.security == "starttls":
                server.starttls(context=trust)
            if mail.user:
                server.login(mail.user, password)
        except OSError:
            server.close()
            raise
        return server

    def _close(self) -> None:
        if server := self._server:
            self._server = None
            with suppress(OSError):
                server.quit()
            server.close()


def _words(error: OSError) -> str:
    if isinstance(error, smtplib.SMTPResponseException):
        return _answer(error.smtp_code, error.smtp_error)
    return str(error)


def _answer(code: int, text: bytes | str) -> str:
    return f"{code} {text.decode(errors='replace') if isinstance(text, bytes) else text}"
