import json
import logging

import pytest

from burntrack_common.config import ServiceConfig
from burntrack_common.logs import JsonFormatter


@pytest.mark.parametrize(
    "text",
    [
        "cannot reach postgresql://me:hunter2@host/db",
        "cannot reach redis://:hun@ter2@host:6379/0",
        "Authorization: Bearer hunter2",
        "host=db password=hunter2 user=me",
    ],
)
def test_a_record_is_one_line_of_json_with_its_ids_and_no_secret(text):
    error = OSError(text)
    record = logging.makeLogRecord(
        {"msg": "a\n%s", "args": (text,), "levelname": "ERROR", "exc_info": (OSError, error, None), "track": "T1"}
    )
    (line,) = JsonFormatter().format(record).splitlines()
    assert json.loads(line)["track"] == "T1"
    assert "OSError" in json.loads(line)["traceback"]
    assert "ter2" not in line


def test_the_configuration_does_not_show_its_secrets():
    assert "hunter2" not in repr(ServiceConfig(database_url="hunter2", broker_url="hunter2", api_key="hunter2"))
