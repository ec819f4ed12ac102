"""One Apprise address. It holds secrets, so it is never shown or stored."""

import logging
import re
from collections.abc import Sequence
from urllib.parse import unquote

from apprise import LOGGER_NAME, Apprise, AppriseAsset, NotifyFormat, OverflowMode

from burntrack.errors import InputError
from burntrack_cli.alerts.markup import body_of
from burntrack_cli.alerts.wording import Alert, Message, digest

MOST_LISTED = 100
"""In one digest. Nobody reads more, and the dashboard has the rest."""

# Mail and the plain webhooks hand text on as it is. Any other service is taken for chat.
_LITERAL_SCHEMES = re.compile(r"(mailto|json|xml|form)s?://", re.IGNORECASE)
_PASSWORD = re.compile(r"^(\w+://[^:/?]*):[^/?]*(?=@)|([?&]pass(?:word)?=)[^&]*")
# Room for the title, and for what Apprise adds in a service's own dialect.
_USABLE_SHARE = 0.8


class DeliveryError(Exception):
    """The receiver did not take the message. The text holds nothing of its address."""


class Receiver:
    def __init__(self, address: str, number: int, dashboard: str) -> None:
        logging.getLogger(LOGGER_NAME).propagate = False  # Its lines quote parts of addresses.
        asset = AppriseAsset(app_id="burntrack", app_desc="burntrack", app_url="", image_url_mask="", image_url_logo="")
        try:
            service = Apprise.instantiate(address, asset)
        except Exception:  # Its parsers' own errors may quote the address.
            service = None
        if service is None:
            raise InputError(
                f"address {number} is not one that Apprise can use. Mail is mailtos://USER:PASSWORD@HOST?to=ADDRESS, "
                "and a webhook is jsons://HOST/PATH (json:// without TLS); percent-encode a password's punctuation"
            )
        if "overflow=" not in address:
            service.overflow_mode = OverflowMode.SPLIT  # A service that refused a long alert would do so for ever.
        self.name = f"receiver {number} ({service.service_name})"
        self.identity = _PASSWORD.sub(lambda found: found[1] or found[2], address)
        """Without the password: the same receiver after that is changed, and its hash is no way to guess it."""
        self._address, self._dashboard, self._apprise = address, dashboard, Apprise(service, asset)
        self._format = service.resolve_format(NotifyFormat.TEXT)
        self._most_characters = _USABLE_SHARE * service.body_maxlen

    def digest_of(self, alerts: Sequence[Alert]) -> Message:
        """The longest that fits one message."""
        listed = min(len(alerts), MOST_LISTED)
        while listed and len(self._body(digest(alerts, listed))) > self._most_characters:
            listed -= 1
        return digest(alerts, listed)

    def send(self, message: Message, is_simulated: bool = False) -> None:
        title = f"burntrack{' (simulated)' if is_simulated else ''}: {message.title}"
        with self._apprise.notify(self._body(message), title, message.severity, self._format) as result:
            if not result:
                said = dict.fromkeys(entry.message for entry in result.logs())
                raise DeliveryError(self._without_the_address(" ".join(said)) or "it did not answer in time")

    def _body(self, message: Message) -> str:
        return body_of(message.paragraphs, self._dashboard, self._format, not _LITERAL_SCHEMES.match(self._address))

    def _without_the_address(self, text: str) -> str:
        """Any word of it may be a secret, the host too."""
        rest = self._address.partition("://")[2]
        words = {word.casefold() for word in re.findall(r"[^\W_]+", f"{rest} {unquote(rest)}")}
        words -= {name.casefold() for name in re.findall(r"[?&](\w+)=", rest)}
        return re.sub(r"[^\W_]+", lambda found: "*" if found[0].casefold() in words else found[0], text)
