"""Answers that a browser saves as a file."""

import re


def attachment(name: str, ending: str) -> dict[str, str]:
    """The header for a file that is called after a user's `name`, with an `ending` of ours."""
    # Only these characters are safe both in a header and in a file's name.
    stem = re.sub(r"[^A-Za-z0-9_-]", "_", name)
    return {"Content-Disposition": f'attachment; filename="{stem}{ending}"'}
