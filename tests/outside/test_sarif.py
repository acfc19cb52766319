"""The SARIF output validates against the schema that SARIF_SCHEMA names."""

import json
import os
from pathlib import Path

import jsonschema
import pytest


@pytest.mark.parametrize(
    ("line", "status", "codes"),
    [
        ("compile samples/star-delta.xml", 0, []),
        ("compile samples/bridge.xml", 1, ["E106"]),
        ("compile missing.xml", 2, ["E009"]),
        ("check samples/dosing-tank.xml --never Q0_1", 1, ["E401", "E402"]),
        ("net samples/star-delta.xml", 0, ["W402"]),
    ],
)
def test_sarif_is_valid(rungc, line, status, codes):
    schema = json.loads(Path(os.environ["SARIF_SCHEMA"]).read_text())
    log = json.loads(rungc(*line.split(), "--message-format", "sarif", status=status).stderr)
    assert "2.1.0" in schema["title"]
    jsonschema.validate(log, schema)
    assert [result["ruleId"] for result in log["runs"][0]["results"]] == codes
