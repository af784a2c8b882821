"""None of these tests may use the database, so neither can the command."""

import json

import pytest
from django.core.management import CommandError
from pypdf import PdfReader

from tests.prediction.example import FILE, inputs
from tests.support import run, run_json


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_whole_file_and_its_inputs_alone_give_the_same(tmp_path, encoding):
    (alone := tmp_path / "inputs.json").write_text(json.dumps(inputs()), encoding)
    result = run_json("predict", alone)
    assert result == run_json("predict", FILE)
    assert result["failure_probability"] == pytest.approx(2.60710505e-5)
    assert (round(result["mtbf_hours"]), result["meets_requirement"]) == (38_357, True)


def test_the_printed_example_gives_tables_and_a_pdf(tmp_path):
    (example := tmp_path / "generator.json").write_text(run("predict", "--example"))
    printed = run("predict", example, "--steps", "--pdf", tmp_path / "report.pdf")
    in_pdf = " ".join(page.extract_text() for page in PdfReader(tmp_path / "report.pdf").pages)
    for text in ("38,357", "aircraft", "14375.6", "(17)"):
        assert text in printed
        assert text in in_pdf


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'{\n"a": }', "line 2, column 6"),
        (b"[]", "one JSON object"),
        (b"[" * 100_000, "nested too deeply"),
        (b'{"a": 1, "a": 2}', "given twice"),
        ('{"имя": 1}'.encode("cp1251"), "UTF-8"),
        (
            json.dumps(inputs({"bearings.1.temperature_degC": 300})).encode(),
            "bearings.1.temperature_degC: .* -60 to 250",
        ),
        (None, "No such file"),
    ],
    ids=range(7),
)
def test_a_bad_file_is_refused_with_the_cause(tmp_path, content, cause):
    if content:
        (tmp_path / "bad.json").write_bytes(content)
    with pytest.raises(CommandError, match=cause):
        run("predict", tmp_path / "bad.json")
