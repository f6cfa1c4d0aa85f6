"""Giving members their links."""

from barter_core.errors import Refused
from barter_core.feeds.register import find_member, read_register
from barter_core.mail.smtp import Mailer, Undeliverable
from barter_core.portal import links
from barter_core.settings import load_settings
from pipelines.web.operator.desk import Desk, site
from pipelines.web.site import Done, Page

MEMBERS = "members"
_MOST_MEMBERS = 200


@site.get(f"/{MEMBERS}")
def members(desk: Desk) -> Page:
    settings, wanted = load_settings(desk.market.input_folder), desk.form.text("search").casefold()
    register = read_register(desk.market.input_folder, settings).values()
    found = [each for each in register if wanted in f"{each.enterprise} {each.name}".casefold()]
    shown = [(each, links.has_link(desk.store, each.enterprise)) for each in found[:_MOST_MEMBERS]]
    context = {"members": shown, "count": len(found), "can_mail": settings.mail is not None}
    return Page("invitations.html", context)


@site.post(f"/{MEMBERS}/invite", back=MEMBERS)
def invite(desk: Desk) -> Done:
    settings, how = load_settings(desk.market.input_folder), desk.form.text("how")
    register = read_register(desk.market.input_folder, settings)
    member = find_member(register, desk.form.text("member"), settings)
    if how == "revoke":
        links.revoke(desk.store, member.enterprise)
        return Done(MEMBERS, [f"The link of {member.enterprise} no longer works."])
    if how != "mail":
        link = links.invite(desk.store, settings, member)
        return Done(MEMBERS, [f"Give {member.enterprise} this link:", link])
    try:
        with Mailer(settings) as mailer:
            links.invite(desk.store, settings, member, mailer)
    except Undeliverable as refusal:
        raise Refused(str(refusal)) from None
    return Done(MEMBERS, [f"A new link has gone to {member.email}."])
