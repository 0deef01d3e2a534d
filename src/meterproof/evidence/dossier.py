"""A job's outcome together with all the evidence that was asked for."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from meterproof.errors import InputError
from meterproof.evidence.claims import Claim, trace
from meterproof.evidence.comparison import Comparison, compare
from meterproof.evidence.disputed import Disputed, disputed
from meterproof.procedures.job import Job, run
from meterproof.procedures.outcome import Outcome
from meterproof.rules import Rules


@dataclass(frozen=True)
class Request:
    """What is asked and stated besides the job."""

    against: Rules | None = None
    claimed: str | None = None
    price: str | None = None
    particulars: Mapping[str, str] = field(default_factory=dict)
    file_names: Mapping[str, str] = field(default_factory=dict)  # for people to read: never opened


@dataclass
class Dossier:
    job: Job
    outcome: Outcome
    request: Request = field(default_factory=Request)
    comparison: Comparison | None = None
    claim: Claim | None = None

    @cached_property
    def disputed(self) -> list[Disputed]:
        return disputed(self.job, self.outcome)


def gather(job: Job, request: Request, progress: Callable[[float], None] = lambda done: None) -> Dossier:
    if request.price is not None and request.against is None and request.claimed is None:
        raise InputError("--price needs a difference to put a price on: give --against or --claimed")
    dossier = Dossier(job, run(job), request)
    if request.against is not None:
        dossier.comparison = compare(job, dossier.outcome, request.against, request.price)
    if request.claimed is not None:
        dossier.claim = trace(job, dossier.outcome, request.claimed, request.against, request.price, progress)
    return dossier
