"""What replaying a record finds, as text and JSON."""

import json
from typing import Any

from meterproof import __version__
from meterproof.evidence.replay import Replay
from meterproof.report.findings import findings
from meterproof.report.text import cell_text, columns, finding_lines, paragraphs

LISTED = 20


def replay_document(replay: Replay) -> dict[str, Any]:
    return {
        "verdict": "pass" if replay.identical else "fail",
        "name": replay.record["job"]["name"],
        "version": __version__,
        "recorded_version": replay.record["versions"]["meterproof"],
        "sha256": {"recorded": replay.record["sha256"], "recomputed": replay.digest},
        "compared": replay.compared,
        "differing": len(replay.changed),
        "differences": [value._asdict() for value in replay.changed[:LISTED]],
        "reworded": replay.reworded,
        "refused": replay.refused,
        "corrections": [{"id": found.id, "about": found.about} for found in replay.corrections],
    }


def replay_text(replay: Replay) -> str:
    record, name = replay.record, replay.record["job"]["name"]
    if replay.identical:
        results = [(k, result["value"], result["unit"]) for k, result in record["outcome"]["results"].items()]
        return paragraphs(
            [f"IDENTICAL: all {replay.compared:,} values of this {name} record come out again."],
            columns(results),
            *(
                finding_lines(found._replace(parts=found.parts[:1]))
                for found in (findings(replay.dossier) if replay.dossier else ())
            ),
            [
                cell_text(
                    f"Written by meterproof {record['versions']['meterproof']}; replayed by {__version__}."
                ),
                f"SHA-256 {replay.digest}",
                *[
                    f"{replay.reworded:,} of its sentences are worded otherwise by this release, so the"
                    " numbers in them were not compared."
                ]
                * bool(replay.reworded),
                "The digest shows accidental change. It is no signature.",
            ],
        )
    lines = []
    if replay.refused:
        lines.append(f"DIFFERENT: the record cannot be recomputed: {replay.refused}")
    if replay.changed:
        first, *rest = replay.changed
        lines.append(f"DIFFERENT: {len(replay.changed):,} of {replay.compared:,} values. The first:")
        results_too = [value for value in rest if value.name.startswith("result ")] or rest[:1] * bool(
            replay.corrections
        )
        for place, recorded, recomputed in [first, *results_too]:
            lines.append(f"  {place}: recorded {value_text(recorded)}, recomputed {value_text(recomputed)}")
    for found in replay.corrections:
        lines.append(
            f"Corrected since meterproof {record['versions']['meterproof']} ({found.id}): {found.about}"
        )
    if not replay.intact:
        lines += [
            "DIFFERENT: the digest. The record was changed after it was written.",
            f"  recorded    {record['sha256']}",
            f"  recomputed  {replay.digest}",
        ]
    if not replay.changed and not replay.refused:
        lines.append("Its values come out again, so what was changed is a text, or decides no digit.")
    return paragraphs([cell_text(line) for line in lines])


def value_text(value: Any) -> str:
    return "nothing" if value in (None, "") else value if isinstance(value, str) else json.dumps(value)
