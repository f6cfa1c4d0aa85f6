"""A new member on a phone, from its invitation to its booking, against the real service."""

import re

import pytest

from tests.browsing import chromium
from tests.markets import own
from tests.money import Centre
from tests.post_office import free_port, post_office
from tests.service import serving, until

PHONE = 375
REGISTER = "enterprise,name,email\nA,Alder Ltd,A@firm.example\nB,Birch Ltd,B@firm.example"
EXPORT = (
    "Customer,Invoice No,Amount,Avoinna\nBirch Ltd,A-1,900.00,100.00\nBirch Ltd,A-2,50.00,50.00"
)


@pytest.mark.slow
def test_from_the_invitation_to_the_booking(tmp_path):
    centre, port = Centre(tmp_path), free_port()
    with post_office() as office:
        portal = f'[portal]\nurl = "http://127.0.0.1:{port}"\nport = {port}\n'
        centre.receive(
            settings=f'default_currency = "EUR"\n{portal}{office.settings}',
            enterprises=REGISTER,
            ledger__receivables__B=own("A,B-1,500"),
            ledger__payables__B=own("A,A-1,100", "A,A-2,50"),
        )
        with serving(centre) as service, chromium() as desk:
            phone = desk.context.browser.new_page(viewport={"width": PHONE, "height": 700})

            def click(page, name, role="button"):
                page.get_by_role(role, name=name, exact=True).first.click()
                page.wait_for_load_state()
                assert phone.evaluate("document.documentElement.scrollWidth") <= PHONE

            def mail(count):
                until(lambda: len(office.mails) == count)
                return office.collect()["A"]

            desk.goto(f"{service.pages}/members")
            click(desk, "Mail a new link")
            phone.goto(re.search(r"http\S+", mail(1).get_content())[0])
            click(phone, "Send your lists", "link")
            click(phone, "What you are owed", "link")
            export = {"name": "saatavat.csv", "mimeType": "text/csv", "buffer": EXPORT.encode()}
            phone.get_by_label("File").set_input_files(export)
            click(phone, "Upload")
            phone.get_by_label("it is what is still owed").check()
            click(phone, "Answer")
            assert phone.locator(".total-due").inner_text() == "150.00 EUR"
            click(phone, "This total is right")

            click(desk, "Plans", "link")
            click(desk, "Run now")
            assert "proposed" in mail(2)["Subject"]
            click(phone, "Notice", "link")
            click(phone, "Object to a line", "link")
            phone.get_by_label("A-2").check()
            phone.get_by_label("Why").fill("Birch paid it today")
            click(phone, "Object")

            desk.get_by_text("has not finished").wait_for(state="hidden")
            desk.goto(service.pages)
            assert desk.get_by_text("Birch paid it today").is_visible()
            click(desk, "Preview the amendment", "link")
            click(desk, "Shrink it")
            assert "It replaces plan" in mail(2).get_body().get_content()
            click(desk, "Approve")
            assert "approved" in mail(2)["Subject"]

            click(phone, "Notice", "link")
            with phone.expect_download() as journal:
                phone.get_by_role("link", name="Your journal").click()
            assert ",A-1,EUR,0.00,100.00," in journal.value.path().read_text("utf-8-sig")
            click(phone, "We have booked it")
            assert phone.get_by_text("You have booked it").is_visible()
    assert centre.select("select enterprise from history where action = 'booked'") == ["A"]
