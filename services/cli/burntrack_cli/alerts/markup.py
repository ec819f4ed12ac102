"""A message in a receiver's format, such that users' text stays text."""

import html
import re
from collections.abc import Sequence

from apprise import NotifyFormat

from burntrack_cli.alerts.wording import Paragraph
from burntrack_cli.terminal import printable

# Mentions, links and emphasis in any chat dialect. One underscore within a word is none of these.
_ACTIVE = re.compile(r"[@#&<>\[\]{}*~|`$\\]|:(?=//)|(?<![^\W_])_|_(?![^\W_])")
_TO_FULL_WIDTH = 0xFEE0


def body_of(paragraphs: Sequence[Paragraph], dashboard: str, chosen: NotifyFormat, is_chat: bool) -> str:
    """Chat services find mentions and markup even in plain text, and each escapes in its own way or not at all. So for
    them such characters are replaced by their full-width forms, which look alike and do nothing."""
    blocks = []
    for paragraph in paragraphs:
        text = printable(paragraph.text)
        if is_chat or chosen == NotifyFormat.MARKDOWN:
            text = _ACTIVE.sub(lambda found: chr(ord(found[0]) + _TO_FULL_WIDTH), text)
        link = None if paragraph.page is None else f"{dashboard}/#/{paragraph.page}"
        if chosen == NotifyFormat.HTML:
            anchor = f'<br/><a href="{html.escape(link)}">{html.escape(link)}</a>' if link else ""
            blocks.append(f"<p>{html.escape(text)}{anchor}</p>")
        elif chosen == NotifyFormat.MARKDOWN:
            blocks.append(f"{text} [Open]({link})" if link else text)
        else:
            blocks.append(f"{text}\n{link}" if link else text)
    return "\n\n".join(blocks)
