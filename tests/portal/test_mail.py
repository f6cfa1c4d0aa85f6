"""Each member gets its own notice once, and the time to object starts when all have gone."""

import datetime as dt

import pytest
from aiosmtpd.smtp import AuthResult

from barter_core.errors import Refused
from barter_core.lifecycle.steps import approve, approve_due, cancel
from barter_core.mail.sending import send_all
from barter_core.settings import Exclude
from pipelines.chores import Chores
from pipelines.market import MarketFolders
from tests.markets import ledger, night
from tests.money import Centre
from tests.post_office import certified, post_office

TWO_RINGS = ledger("A,B,1,100", "B,A,2,70", "C,D,3,50", "D,C,4,40", "D,C,5,5")
REGISTER = "enterprise,name,email\n" + "".join(f"{x},{x} Ltd,{x}@firm.example\n" for x in "ABCD")


@pytest.fixture
def office():
    with post_office() as office:
        yield office


@pytest.fixture
def house(tmp_path):
    return Centre(tmp_path)


def settle(house, office, settings="", register=REGISTER):
    return house.settle(ledger=TWO_RINGS, enterprises=register, settings=settings + office.settings)


def send(house, office):
    list(send_all(house.input, house.store))
    return office.collect()


@pytest.mark.slow
def test_each_news_goes_once_and_an_amendment_only_where_lines_change(house, office):
    plan = settle(house, office)
    mails = send(house, office)
    assert sorted(mails) == [*"ABCD"]
    notice, journal = (each.get_content() for each in mails["A"].iter_attachments())
    assert ("70.00" in notice, "C Ltd" in notice, "70.00" in journal) == (True, False, True)
    assert "not binding" in mails["A"].get_body().get_content()
    assert not send(house, office)

    new = house.amend(plan, invoices=["5"])
    assert sorted(send(house, office)) == ["C", "D"]
    approve(house.store, new.id)
    assert {each["Subject"][:34] for each in send(house, office).values()} == {
        "Settlement of 2026-03-01, approved"
    }
    newer = house.amend(new, invoices=["2"])
    assert sorted(send(house, office)) == ["A", "B"]
    cancel(house.store, newer.id)
    assert sorted(send(house, office)) == [*"ABCD"]
    assert house.select("select count(*), count(refusal) from mail") == ["16 0"]


@pytest.mark.slow
def test_an_earlier_nights_approval_is_mailed_too(house, office):
    first = settle(house, office)
    send(house, office)
    approve(house.store, first.id)
    house.run(night(1))
    assert {each["Subject"][:34] for each in send(house, office).values()} == {
        "Settlement of 2026-03-01, approved"
    }


@pytest.mark.slow
def test_a_proposal_beside_a_binding_plan_is_not_mailed(house, office):
    real = settle(house, office)
    house.run(without=Exclude(invoices=("5",)))
    approve(house.store, real.id)
    assert {real.id in each.get_body().get_content() for each in send(house, office).values()} == {
        True
    }


@pytest.mark.slow
def test_a_notice_tells_what_changed_since_the_last_that_was_mailed(house, office):
    first = settle(house, office)
    send(house, office)
    house.amend(house.amend(first, invoices=["3"]), invoices=["2"])
    said = send(house, office)["D"].get_body().get_content()
    assert f"It replaces plan {first.id}. The notice lists what changed" in said


@pytest.mark.slow
def test_it_goes_on_past_a_refused_address_and_resumes_after_a_kill(house, office):
    plan = settle(house, office, register=REGISTER.replace("B@firm.example", ""))
    office.answers = {"A@firm.example": "550 no such user"}
    result = house.barter("send", house.input)
    assert (result.exit_code, sorted(office.collect())) == (0, ["C", "D"])
    assert "A was not told: 550 no such user" in result.stderr
    assert "B was not told: the register has no address" in result.stderr

    log = house.store.mail / f"{plan.id}.jsonl"
    log.write_bytes(log.read_bytes()[:-20])
    office.answers = {}
    (house.input / "enterprises.csv").write_text(REGISTER)
    assert sorted(send(house, office)) == ["A", "B", "D"]
    assert house.select("select count(*) from mail where refusal is null") == ["4"]


@pytest.mark.slow
def test_the_time_to_object_starts_once_the_notices_have_gone(house, office):
    def approved_after(hours):
        now = dt.datetime.now(dt.UTC) + dt.timedelta(hours=hours)
        return [each.plan_id for each in approve_due(house.store, now)]

    plan = settle(house, office, "auto_approve = true\n[operator]\nobjection_hours = 2\n")
    chores = Chores(MarketFolders(house.input, house.store))
    office.answers = {f"{each}@firm.example": "554 no relay" for each in "ABCD"}
    chores.mail()
    assert "554 no relay" in chores.troubles()[0]
    assert not approved_after(3)
    office.answers = {"A@firm.example": "451 later"}
    assert house.barter("send", house.input).exit_code == 3
    assert not approved_after(3)
    office.answers = {}
    chores.send(plan.id)
    assert (chores.troubles(), approved_after(1), approved_after(3)) == ([], [], [plan.id])


@pytest.mark.slow
def test_names_and_addresses_add_no_header(house, office):
    names = (
        'A,"x\nBcc: spy@firm.example =?utf-8?q?=0ABcc:_spy?= Žluť",A@firm.example; a2@firm.example'
    )
    register = REGISTER.replace("A,A Ltd,A@firm.example", names)
    settle(house, office, register=register.replace("B@firm.example", "B@firm.example> <spy@x"))
    mails = send(house, office)
    assert sorted(mails) == ["A a2", "C", "D"]
    assert "Bcc" not in mails["A a2"]
    assert "Žluť" in mails["A a2"]["Subject"]


@pytest.mark.slow
def test_the_password_goes_only_where_the_settings_say_and_into_no_record(house, monkeypatch):
    logins = []

    def check(server, session, envelope, mechanism, login):
        logins.append(login.password)
        return AuthResult(success=True)

    with post_office(authenticator=check, auth_require_tls=False) as office:
        office.settings += 'user = "house"\npassword_from = "MAIL_PASSWORD"\n'
        plan = settle(house, office)
        assert "127.0.0.1" not in (plan.folder / "manifest.json").read_text()
        with pytest.raises(Refused, match="MAIL_PASSWORD has no password"):
            send(house, office)
        monkeypatch.setenv("MAIL_PASSWORD", "hush")
        (file := house.input / "settings.toml").write_text(
            office.settings.replace("none", "starttls")
        )
        with pytest.raises(Refused, match="STARTTLS"):
            send(house, office)
        assert not logins
        file.write_text(office.settings)
        assert (len(send(house, office)), logins) == (4, [b"hush"])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["IP:127.0.0.1", "DNS:another.example"])
@pytest.mark.parametrize(("security", "way"), [("starttls", "tls_context"), ("tls", "ssl_context")])
def test_tls_needs_a_trusted_certificate_of_that_host(house, monkeypatch, security, way, name):
    context, certificate = certified(house.input.parent, name)
    with post_office(**{way: context}) as office:
        office.settings = office.settings.replace("none", security)
        settle(house, office)
        with pytest.raises(Refused, match=r"self.signed certificate"):
            send(house, office)
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        if "another" in name:
            with pytest.raises(Refused, match="mismatch"):
                send(house, office)
        else:
            assert sorted(send(house, office)) == list("ABCD")
        assert not office.mails
