"""What arrives, and what is shown of an address."""

import html
import logging
import re
import unicodedata

import pytest
from markdown_it import MarkdownIt

from burntrack_cli.alerts.receiver import Receiver
from burntrack_cli.alerts.selection import DEFAULT_TYPES, Filters
from burntrack_cli.alerts.wording import Alert, single
from tests.support.loopback import Mailbox, Webhook

NAME = "<b>@all</b> <!here> *a* _b_ `c` [d](http://e.example) &amp; SES_1\r\nBcc: f@example.org"
SHOWN = NAME.replace("\r\n", r"\r\n")
LINK = "https://sky.example.org/#/objects/A-1"
MESSAGE = single(Alert("object.lost", NAME, "objects/A-1", NAME))


def receiver(address):
    return Receiver(address, 1, "https://sky.example.org")


def test_users_text_stays_text_in_mail():
    with Mailbox() as mailbox:
        for option in ("", "&format=html"):
            receiver(mailbox.address + option).send(MESSAGE)
    plain, rich = mailbox.messages
    assert (plain["Subject"], plain["Bcc"], plain.get_content_type()) == ("burntrack: Object lost", None, "text/plain")
    assert plain.get_content().splitlines() == [SHOWN, LINK]
    page = rich.get_body("html").get_content()
    assert re.findall(r"<(\w+)", page) == ["p", "br", "a"]
    assert SHOWN in html.unescape(page)


def test_users_text_stays_text_in_a_webhook_and_in_chat():
    with Webhook() as hook:
        for address in (hook.address, f"{hook.address}?format=markdown", f"mmost://127.0.0.1:{hook.port}/token"):
            receiver(address).send(MESSAGE)
    plain, markdown, chat = hook.messages
    assert (plain["title"], plain["message"]) == ("burntrack: Object lost", f"{SHOWN}\n{LINK}")
    for text, tags in ((markdown["message"], ["p", "a"]), (chat["text"], ["p"])):
        assert re.findall(r"<(\w+)", MarkdownIt().render(text)) == tags
        assert (re.findall("@|<|://e", text), LINK in text, "SES_1" in text) == ([], True, True)
        assert SHOWN in unicodedata.normalize("NFKC", text)


def test_a_digest_fits_one_message_of_its_service():
    with Webhook() as hook:
        chat = receiver(f"mmost://127.0.0.1:{hook.port}/token")
        chat.send(chat.digest_of([Alert("object.lost", "It is lost. " * 9, "objects/A")] * 90))
    (message,) = hook.messages
    assert 2000 < len(message["text"]) <= 4000
    assert message["text"].count("/objects/A") + int(re.search(r"And (\d+) more", message["text"])[1]) == 90


def test_every_default_is_an_event_or_of_the_system():
    assert Filters.of(DEFAULT_TYPES, ()) == Filters.of((), ())


@pytest.fixture
def notify(command, monkeypatch):
    monkeypatch.setenv("BURNTRACK_API_KEY", "unused")
    return lambda *arguments, exit_code: command("notify", "--test", *arguments, exit_code=exit_code).err


def test_no_secret_of_an_address_is_shown(notify, monkeypatch):
    monkeypatch.setattr(logging.root, "handlers", [logging.StreamHandler()])
    with Webhook() as hook, Mailbox() as mailbox:
        with Webhook() as gone:
            dead = f"json://night:s3cr%40t@127.0.0.1:{gone.port}/t0ken?+X-Key=k3y"
        mail = f"mailto://night:s3cr%40t@127.0.0.1:{mailbox.port}?from=a@example.org&to=h1dden@example.org"
        monkeypatch.setenv("BURNTRACK_NOTIFY_URLS", f"{dead} {mail}\n{hook.address}")
        said = notify(exit_code=1)
    assert "receiver 1 (JSON) failed: A Connection error" in said
    assert ("receiver 2 (E-Mail) failed" in said, "receiver 3 (JSON) took" in said, len(hook.messages)) == (1, 1, 1)
    for wrong in ("nothing://night:s3cr@127.0.0.1/t0ken", f"{dead}&method=s3cr", "s3cr"):
        said += notify(wrong, exit_code=2)
    assert said.count("address 1 is not one that Apprise can use") == 3
    assert re.findall("night|s3cr|t0ken|k3y|h1dden", said) == []
    assert "the same" in notify(dead, dead.replace("s3cr", "other"), exit_code=2)
    assert "unknown type 'burn'" in notify(dead, "--type=burn", exit_code=2)
