"""The files in records/ are never regenerated: every release must replay them as they are."""

import hashlib
import json
import re
import shutil
import subprocess
from pathlib import Path

import jsonschema
import pytest
import referee

from meterproof.files import spool
from meterproof.model.rules import CHOICES
from meterproof.procedures import job
from meterproof.procedures.job import PROCEDURES

RECORDS = Path(__file__).parent / "records"
CTS = ("calc", "cts", "--t", "80F", "--gamma", "33e-6")


def stored(name):
    return json.loads((RECORDS / f"{name}.json").read_text())


def sealed(record):
    """With its digest made as docs/formats.md says."""
    content = {key: value for key, value in record.items() if key != "sha256"}
    canonical = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return content | {"sha256": hashlib.sha256(canonical.encode()).hexdigest()}


def edited(name, path, value):
    record = place = stored(name)
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
    for step in steps:
        place = place[step]
    place[last] = value
    return record


@pytest.fixture
def replay(cli, tmp_path):
    def run(content, *more):
        (tmp_path / "r.json").write_bytes(
            content if isinstance(content, bytes) else json.dumps(content).encode()
        )
        return cli("replay", tmp_path / "r.json", *more)

    return run


@pytest.mark.parametrize("name", ["calc", *PROCEDURES])
def test_a_stored_record_fits_the_schema_and_replays(cli, examples, name):
    jsonschema.validate(stored(name), json.loads((examples.parent / "record.schema.json").read_text()))
    assert stored(name) == sealed(stored(name))
    found = cli("replay", RECORDS / f"{name}.json")
    assert found.status == 0, found.out


def test_a_record_is_the_same_from_any_folder_and_needs_no_file(cli, examples, tmp_path):
    (folder := tmp_path / "inputs").mkdir()
    for name in ("water-draw.toml", "water-draw.csv"):
        shutil.copy(examples / name, folder)
    (folder / "rules.toml").write_text('fill_rounding = "cut-off"')
    for source, name in ((examples, "a.json"), (folder, "b.json")):
        job = ("water-draw", "--job", source / "water-draw.toml", "--rules", folder / "rules.toml")
        cli(*job, "--particular", "Site=Åland", "--record", tmp_path / name)
    shutil.rmtree(folder)
    assert (tmp_path / "a.json").read_bytes() == (tmp_path / "b.json").read_bytes()
    record = json.loads((tmp_path / "b.json").read_text())
    assert record == sealed(record)
    assert record["job"]["rules"].keys() == CHOICES.keys()
    assert record["job"]["files"]["file"]["rows"][0]["cells"]["scale_reading"] == "-0.20"
    assert record["rows_read"]["file"][0]["scale_reading"] == "-0.2"
    assert record["particulars"] == {"Site": "Åland"}
    assert "base_volume  701.21" in cli("replay", tmp_path / "b.json").out


def test_a_record_holds_an_input_as_given_and_as_read(cli, tmp_path):
    cli(*CTS, "--decimals", "30", "--record", tmp_path / "r.json")
    outcome = json.loads((tmp_path / "r.json").read_text())["outcome"]
    assert outcome["inputs"]["t"] == {"given": "80F", "read": "26.666666666666666667", "unit": "C"}
    assert outcome["results"]["cts"]["value"] == str(referee.cts("80F", "33e-6", decimals=30))
    assert cli("replay", tmp_path / "r.json").status == 0


@pytest.mark.parametrize("seal", [sealed, dict])
def test_a_changed_result_is_named_with_both_values(replay, seal):
    found = replay(seal(edited("water-draw", "outcome.results.base_volume.value", "701.24")))
    assert found.status == 1
    assert "result base_volume: recorded 701.24, recomputed 701.23" in found.out
    assert ("the digest" in found.out) == (seal is dict)


@pytest.mark.parametrize(
    ("name", "path", "value", "first"),
    [
        ("water-draw", "job.files.file.rows.1.cells.t", "28.5", "file, row 2, t"),
        ("water-draw", "job.rules.fill_rounding", "cut-off", "step corrected of run 1, fill 2, rounded"),
        ("water-draw", "outcome.tables.fills.rows", [], "table fills, number of rows"),
        ("water-draw", "outcome.checks.0.status", "pass", "check of number of runs"),
        ("water-draw", "outcome.results", {}, "principal result"),
        ("water-draw", "against.shares.0.gap.money", "9.99", "share of fill_rounding, money"),
        ("water-draw", "against", None, "second reading: given"),
        ("calc", "claim.verdict", "ours", "claim: is our own result"),
        ("calc", "claim.matches.0.causes.0.id", "luck", "claim: discrepancy luck gives"),
        # Every number and status is covered.
        ("meter-test", "outcome.checks", [], "check of meter error"),
        ("meter-test", "outcome.steps.1.inputs.t", "27", "step correction, input t"),
        ("meter-test", "outcome.steps.1.carried", True, "step correction, carried"),
        ("meter-test", "outcome.checks.0.detail", "7.24 in3, limit 69.3 in3 either way", "check of meter"),
        ("water-draw", "against.parting.second", "1", "where the readings part, second"),
        ("water-draw", "against.shares.0.second", "never", "share of fill_rounding, second"),
        ("uncertainty", "uncertainty.expanded", "0.1", "uncertainty, expanded"),
        ("uncertainty", "uncertainty.conformity.probability", "0.9", "uncertainty, conformity"),
    ],
)
def test_the_first_value_that_differs_is_named(replay, name, path, value, first):
    found = replay(sealed(edited(name, path, value)), "--format", "json")
    assert found.status == 1
    assert found.json["differences"][0]["name"].startswith(first)


def test_the_digest_covers_the_particulars(replay):
    found = replay(edited("meter-test", "particulars.Site", "elsewhere"))
    assert found.status == 1
    assert "the digest" in found.out


def test_a_job_that_no_longer_runs_differs(replay):
    found = replay(sealed(edited("meter-test", "job.options.t", "hot\x1b[2J")))
    assert found.status == 1
    assert "cannot be recomputed" in found.out
    assert "\x1b" not in found.out


def test_an_older_release_may_have_had_other_words_and_fewer_choices_and_steps(replay):
    record = edited("meter-test", "versions.meterproof", "0.0.1")
    del record["job"]["rules"]["steel"], record["outcome"]["steps"][0], record["outcome"]["results"]["error"]
    record["outcome"]["steps"][0] |= {"clause": "elsewhere", "equation": "otherwise"}
    record["outcome"]["checks"][0]["detail"] = "in other words"
    assert replay(sealed(record)).status == 0


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_layout_and_encoding_do_not_count(replay, encoding):
    text = json.dumps(stored("meter-test"), indent="\t", sort_keys=True).replace("\n", "\r\n")
    assert replay(text.encode(encoding)).status == 0


def test_the_name_of_a_file_is_never_opened(replay, tmp_path):
    (tmp_path / "other.csv").write_text("base_volume,scale_reading,t\n1,0,28\n")
    assert (
        replay(sealed(edited("water-draw", "job.files.file.name", str(tmp_path / "other.csv")))).status == 0
    )


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        ("format_version", 2, "newer format_version 2"),
        ("job.rules.moon", "full", "newer release: there is no choice named 'moon'"),
        ("job.options.moon", "full", "no input 'moon'"),
        ("job.moon", "full", "no field 'moon'"),
        ("job.name", "moon", "no calculation 'moon'"),
        ("job.files.file.rows.0.cells.moon", "1", "no column 'moon'"),
        ("job.files", {}, "lacks the rows of FILLS"),
        ("job.rules", "rules.toml", "$.job.rules"),
        ("job.against", "rules.toml", "$.job.against"),
        ("job.files.file.rows", [], "minItems"),
        ("job.options.wall", 9.27, "not in quotes"),
        ("outcome", None, "$.outcome"),
    ],
)
def test_what_this_release_cannot_read(replay, path, value, cause):
    found = replay(sealed(edited("water-draw", path, value)))
    assert (found.status, found.out) == (2, "")
    assert cause in found.err


@pytest.mark.parametrize(
    "content",
    [b"", b"[]", b"{}", b"\xff\x00\xfe", b"[" * 100_000, b"9" * 5000, b'{"a": 1, "a": 2}'],
    ids=["empty", "list", "object", "binary", "deep", "long number", "key twice"],
)
def test_what_is_not_a_record(replay, content):
    found = replay(content)
    assert found.status == 2
    assert "is not a record" in found.err


def test_a_record_too_large_to_replay_is_neither_read_nor_written(cli, monkeypatch, tmp_path):
    for module in ("record", "replay"):
        monkeypatch.setattr(f"meterproof.evidence.{module}.MAX_BYTES", 1000)
    assert "larger than" in cli("replay", RECORDS / "calc.json").err
    assert cli(*CTS, "--record", tmp_path / "r.json").status == 2
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "bad", [("--claimed", "much"), ("--format", "csv"), ("--particular", "x"), ("--base", "999")]
)
def test_bad_input_writes_no_file(cli, tmp_path, bad):
    (tmp_path / "r.json").write_text("kept")
    files = ("--record", tmp_path / "r.json", "--report", tmp_path / "r.html", "-o", tmp_path / "o.json")
    assert cli(*CTS, *files, *bad).status == 2
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"r.json": "kept"}


def test_an_output_that_cannot_be_written_takes_the_record_with_it(cli, tmp_path):
    found = cli(
        *CTS, "--particular", "a=" + "x" * 40_000, "--record", tmp_path / "r.json", "-o", tmp_path / "o.xlsx"
    )
    assert "characters in a cell" in found.err
    assert not list(tmp_path.iterdir())


def test_a_stored_uncertainty_replays(cli):
    assert cli("replay", RECORDS / "uncertainty.json").status == 0


def test_no_check_can_be_taken_from_a_new_record_nor_a_failed_one_from_any(cli, replay, examples, tmp_path):
    limits = ("--repeatability-limit", "0.001", "--shift-limit", "0.001")
    cli("prove", "--job", examples / "proving.toml", *limits, "--record", tmp_path / "new.json")
    for version, status, expected in ((None, "pass", 1), ("0.1.0", "fail", 1), ("0.1.0", "pass", 0)):
        record = json.loads((tmp_path / "new.json").read_text())
        record["versions"]["meterproof"] = version or record["versions"]["meterproof"]
        checks = record["outcome"]["checks"]
        checks.remove(next(check for check in checks if check["status"] == status))
        assert replay(sealed(record)).status == expected


@pytest.mark.parametrize("name", ["water-draw", "tank-table"])
def test_sections_and_checks_may_be_reworded(replay, name):
    record = stored(name)
    for outcome in filter(None, (record["outcome"], (record["against"] or {}).get("outcome"))):
        for step in outcome["steps"]:
            step["section"] = f"Part: {step['section'].upper()}"
        for check in outcome["checks"]:
            check |= {"name": check["name"].upper(), "detail": "otherwise"}
    assert replay(sealed(record)).status == 0
    record["outcome"]["steps"][-2]["unrounded"] = "1"
    assert replay(sealed(record), "--format", "json").json["differing"] == 1


def test_both_parties_sign_and_check_as_the_manual_shows(program, tmp_path):
    program("ssh-keygen")
    manual = (Path(__file__).parents[2] / "docs" / "disputes.md").read_text(encoding="utf-8")
    sign, check = re.findall(r"^```sh\n(.*?)^```", manual.partition("### Signing")[2], re.M | re.S)

    def shell(script):
        return subprocess.run(["sh", "-ec", script], cwd=tmp_path, capture_output=True, text=True)

    shutil.copy(RECORDS / "water-draw.json", tmp_path / "draw.json")
    assert shell(sign).returncode == 0
    assert re.findall(r"Good .* signature for (\w+)", shell(check).stdout) == ["seller", "buyer"]
    (tmp_path / "draw.json").write_text(json.dumps(sealed(edited("water-draw", "particulars.Site", "other"))))
    assert shell(check).returncode != 0


def test_a_long_record_is_that_of_rows_kept_in_memory(cli, examples, tmp_path, monkeypatch):
    def recorded():
        command = ("calc", "ticket", examples / "tickets.csv", "--product=crude", "--against=api2004")
        assert cli(*command, "--record", tmp_path / "r.json").status == 0
        return (tmp_path / "r.json").read_text()

    kept = recorded()
    monkeypatch.setattr(job, "RECENT_ROWS", 1)
    monkeypatch.setattr(spool, "_IN_MEMORY", 100)
    assert recorded() == kept
    assert sealed(json.loads(kept)) == json.loads(kept)


def test_a_late_step_is_held_to_the_schema_though_it_resembles_an_earlier_one(cli, examples, tmp_path):
    path = tmp_path / "r.json"
    cli("calc", "ticket", examples / "tickets.csv", "--product=crude", "--record", path)
    content = json.loads(path.read_text())
    content["outcome"]["steps"][-1]["unrounded"] += "e1"
    path.write_text(json.dumps(sealed(content)))
    finished = cli("replay", path)
    assert (finished.status, "breaks the schema's 'pattern'" in finished.err) == (2, True)
