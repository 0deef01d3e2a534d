"""Whether a disputed choice decided a digit: the other reading of each register entry that the steps cite."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from meterproof.audit import register
from meterproof.evidence.figures import Difference, attempt, differences, figures, principal
from meterproof.procedures.job import Job
from meterproof.procedures.outcome import Outcome
from meterproof.rules import Rules, Value, spelled

# The register selects one side of these. In some calculations that side is the default, and this the other.
_ALSO: Mapping[str, dict[str, Value]] = {
    "air-saturated-decimals": {"air_saturated_decimals": 3},
    "accumulation": {"product_accumulation": "add-batches"},
    "nist-steel": {"steel": "iso"},
}


class Disputed(NamedTuple):
    id: str  # in the register; empty for the tie rule
    title: str
    change: str  # that selects the other reading; empty if no choice does
    effect: Difference | None  # on the weightiest figure that it changes
    refused: str


def readings(entry: register.Discrepancy) -> Iterator[dict[str, Value]]:
    """Every side of an entry that a choice selects."""
    for choice in filter(None, (entry.choice, _ALSO.get(entry.id))):
        yield choice
        yield {name: getattr(Rules(), name) for name in choice}


def entries_on(choice: str) -> list[str]:
    return [id_ for id_, entry in register.load().items() if any(choice in side for side in readings(entry))]


def change_text(choices: Mapping[str, object]) -> str:
    return ", ".join(f"{name}={spelled(value)}" for name, value in choices.items())


def disputed(job: Job, outcome: Outcome) -> list[Disputed]:
    steps, ours, weightiest = outcome.sheet.steps, figures(job, outcome), principal(job, outcome)
    cited = dict.fromkeys(id_ for step in steps for id_ in step.source.discrepancies)
    questions = [(entry.id, entry.title, list(readings(entry))) for entry in map(register.find, cited)]
    if any(step.tie for step in steps):
        questions.append(("", "Where an exact half goes", [{"ties": "even"}, {"ties": "away"}]))

    found = []
    for id_, title, sides in questions:
        tried = []
        for side in sides:
            if (rules := job.rules.replace(**side)) == job.rules:
                continue
            other = attempt(replace(job, rules=rules))
            changed = [] if isinstance(other, str) else differences(ours, figures(job, other))
            effect = min(changed, key=lambda found: found.name != weightiest, default=None)
            tried.append(
                Disputed(id_, title, change_text(side), effect, other if isinstance(other, str) else "")
            )
        telling = [side for side in tried if side.effect or side.refused]
        found += telling or [Disputed(id_, title, " or ".join(side.change for side in tried), None, "")]
    return found
