"""A real SMTP server on loopback."""

import socket
import ssl
import subprocess
from contextlib import contextmanager
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def certified(folder, name):
    """A server's side of TLS under this name, and the file by which a client can trust it."""
    key, certificate = folder / "key.pem", folder / "certificate.pem"
    request = "openssl req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=post"
    files = "-keyout", key, "-out", certificate
    subprocess.run([*request.split(), "-addext", f"subjectAltName={name}", *files], check=True)
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(certificate, key)
    return context, certificate


class PostOffice:
    """`answers` has what it says to an address in place of taking it."""

    def __init__(self):
        self.port, self.mails, self.answers = free_port(), [], {}
        self.settings = (
            f'[mail]\nhost = "127.0.0.1"\nport = {self.port}\nsecurity = "none"\n'
            'sender = "House <house@valley.example>"\n'
        )

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        if address not in self.answers:
            envelope.rcpt_tos.append(address)
        return self.answers.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        message = message_from_bytes(envelope.content, policy=policy.default)
        self.mails.append((envelope.rcpt_tos, message))
        return "250 OK"

    def collect(self):
        """The mail since the last call, by the addresses' local parts."""
        mails, self.mails = self.mails, []
        found = {" ".join(each.partition("@")[0] for each in to): message for to, message in mails}
        assert len(found) == len(mails)
        return found


@contextmanager
def post_office(**options):
    office = PostOffice()
    controller = Controller(
        office, "127.0.0.1", office.port, server_hostname="post", ready_timeout=60, **options
    )
    controller.start()
    try:
        yield office
    finally:
        controller.stop()
