"""Words an alert for each chat. Members choose their own names, so those must stay plain text."""

import html
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

Body = dict[str, Any]

_MOST_CHARACTERS = 3000
_MOST_ON_DISCORD = 2000
_MENTION = re.compile(r"(?<![^\W_])@(?=\w)")  # and not a mail address
_MARKDOWN = re.compile(r"[\\*_~`|<>\[\]#]")
_FORMATS_BY_DOMAIN = {
    **dict.fromkeys(("webhook.office.com", "logic.azure.com", "api.powerplatform.com"), "teams"),
    **dict.fromkeys(("discord.com", "discordapp.com"), "discord"),
    "chat.googleapis.com": "google_chat",
}


@dataclass(frozen=True)
class Message:
    title: str
    lines: Sequence[str]
    facts: dict[str, Any]  # for programs
    link: str = ""

    def text(self, escape: Callable[[str], str], most: int = _MOST_CHARACTERS) -> str:
        """A long one is cut before its link."""
        text = _MENTION.sub("@\N{WORD JOINER}", escape("\n".join([self.title, *self.lines])))
        link = f"\nReport: {self.link}" if self.link else ""
        room = most - len(link)
        return (text if len(text) <= room else f"{text[: room - 3]}...") + link


def body_for(url: str, chosen_format: str | None, message: Message) -> Body:
    host = f".{urlsplit(url).hostname}"
    known = (name for domain, name in _FORMATS_BY_DOMAIN.items() if host.endswith(f".{domain}"))
    return _FORMATS[chosen_format or next(known, "json")](message)


def _json(message: Message) -> Body:
    """Slack and its like read <...> as a mention or a link."""
    return {"text": message.text(lambda text: html.escape(text, quote=False))} | message.facts


def _teams(message: Message) -> Body:
    """An Adaptive Card. Runs of text, unlike blocks of it, are not read as Markdown."""
    runs = [{"type": "TextRun", "text": line} for line in message.text(str).splitlines()]
    runs[0]["weight"] = "Bolder"
    card = {
        "type": "AdaptiveCard",
        "version": "1.2",
        "body": [{"type": "RichTextBlock", "inlines": [run]} for run in runs],
    }
    attachment = {"contentType": "application/vnd.microsoft.card.adaptive", "content": card}
    return {"type": "message", "attachments": [attachment]}


def _discord(message: Message) -> Body:
    content = message.text(lambda text: _MARKDOWN.sub(r"\\\g<0>", text), _MOST_ON_DISCORD)
    return {"content": content, "allowed_mentions": {"parse": []}}


def _google_chat(message: Message) -> Body:
    """The text alone.

    Google Chat refuses any other field, and has no escape for the < of a mention.
    """
    return {"text": message.text(lambda text: text.replace("<", "\N{FULLWIDTH LESS-THAN SIGN}"))}


_FORMATS = {"json": _json, "teams": _teams, "discord": _discord, "google_chat": _google_chat}
