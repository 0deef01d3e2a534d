"""The meter's factor for each batch (ISO 4269 8.2), and the checks on its provings (5.2 to 5.4.4)."""

from collections.abc import Sequence
from fractions import Fraction

from meterproof import catalogue
from meterproof.catalogue import one_of
from meterproof.errors import InputError
from meterproof.exact import units
from meterproof.exact.real import Real
from meterproof.inputs import LITRE, Case, Input, completed, read_case
from meterproof.procedures.outcome import Check, Outcome, Status
from meterproof.procedures.procedure import Problems, Work
from meterproof.procedures.runs import total
from meterproof.worksheet import Source, Worksheet

# In per cent
LINEARITY = Real.of("0.20")  # 5.2 and 5.3.1
REPEATABILITY = Real.of("0.025")  # 5.4.4
DRIFT = Real.of("0.05")  # 8.2.2, whose second limit is a choice in Rules
PROVING_RUNS = 5

DAY = Input("day", "day of the calibration, if it took several", optional=True)
_MF = catalogue.MF.but(optional=True)
_K = Input("k_factor", "pulses per unit of volume", units.PER_VOLUME, catalogue.POSITIVE, optional=True)
FACTOR_COLUMNS = (
    _MF,
    *(_MF.but(name=f"mf_{when}", about=f"meter factor proved {when}") for when in ("before", "after")),
    _K,
    *(_K.but(name=f"k_{when}", about=f"K-factor proved {when}") for when in ("before", "after")),
)
FACTORS = tuple(item.name for item in FACTOR_COLUMNS)
WAYS = (("mf",), ("k_factor",), ("mf_before", "mf_after"), ("k_before", "k_after"))
PROVING_COLUMNS = (
    Input("when", "which proving the run belongs to", words=("before", "after", "curve")),
    DAY,
    _MF,
    _K,
)


class Provings:
    """Gives each batch its factor, and adds the checks on the meter to the outcome."""

    def __init__(self, work: Work, outcome: Outcome):
        self._outcome = outcome
        self._means: dict[tuple[str, Fraction, Fraction], Real] = {}
        self._runs: dict[tuple[str, str], list[Real]] = {}
        self._read(work)
        self.give_factors = any(when != "curve" for _, when in self._runs)
        self._check_runs()
        self._no_drift = Check("meter drift", "ISO 4269 8.2.2", "not checked", "no provings before and after")
        outcome.checks.append(self._no_drift)

    def factor(self, sheet: Worksheet, case: Case) -> tuple[Real, bool]:
        """A batch's factor, and whether it is a K-factor. One on the sheet is used as it stands."""
        day = case.words.get("day", "")
        proved = [self._runs.get((day, when)) for when in ("before", "after")]
        if proved[0] and proved[1]:
            mean = self._mean(day, *(_mean(runs[-PROVING_RUNS:]) for runs in proved if runs))
            if not any(name in case for name in FACTORS):
                return mean, proved[0][0].name == "k_factor"
        elif self.give_factors:
            raise InputError(f"the provings lack a run before or after{_on(day)} (ISO 4269 7.4.2)")
        way = one_of(case, *WAYS)
        factor = case[way[0]] if len(way) == 1 else self._mean(day, case[way[0]], case[way[1]])
        return factor, way[0].startswith("k")

    def _mean(self, day: str, before: Real, after: Real) -> Real:
        key = (day, before.rational, after.rational)
        if key not in self._means:
            sheet, checks = self._outcome.sheet.within(f"provings{_on(day)}"), self._outcome.checks
            before, after = before.named("before"), after.named("after")
            self._means[key] = sheet.step("mean_factor", (before + after) / 2, Source("ISO 4269 8.2.1"))
            source = Source("ISO 4269 8.2.2", discrepancies=("drift-limits",))
            drift = sheet.step("drift", abs(after - before) / before * 100, source)
            limit = Real.of(sheet.rules.drift_limit)
            status: Status = "pass" if drift <= DRIFT else "warn" if drift <= limit else "fail"
            figure = self._outcome.beside(drift, limit if status == "fail" else DRIFT, 4)
            detail = f"{figure} %; warns past {DRIFT} %, fails past {limit} %"
            checks[:] = [check for check in checks if check is not self._no_drift]
            checks.append(Check(f"meter drift{_on(day)}", source.clause, status, detail))
        return self._means[key]

    def _read(self, work: Work) -> None:
        problems, kinds = Problems(), set()
        for row in work.files.get("provings", ()):
            with problems.at(row.line):
                given = completed(PROVING_COLUMNS, {name: cell for name, cell in row.cells.items() if cell})
                case = read_case(work.sheet, PROVING_COLUMNS, given, LITRE)
                (kind,) = one_of(case, ("mf",), ("k_factor",))
                kinds.add(kind)
                if len(kinds) > 1:
                    raise InputError("meter factors and K-factors are mixed")
                self._runs.setdefault((case.words.get("day", ""), case.words["when"]), []).append(case[kind])
        try:
            problems.raise_any()
        except InputError as error:
            raise InputError("\n".join(f"provings: {cause}" for cause in str(error).splitlines())) from None

    def _check_runs(self) -> None:
        curve = [factor for (_, when), factors in self._runs.items() if when == "curve" for factor in factors]
        self._check("meter linearity", "ISO 4269 5.2 and 5.3.1", curve, LINEARITY, 2)
        provings = {f" {when}{_on(day)}": runs for (day, when), runs in self._runs.items() if when != "curve"}
        for label, runs in provings.items() or [("", [])]:
            # A proving ends on its consecutive runs, so the last five count.
            self._check(
                f"meter repeatability{label}",
                "ISO 4269 5.4.4",
                runs[-PROVING_RUNS:],
                REPEATABILITY,
                PROVING_RUNS,
            )

    def _check(self, name: str, clause: str, factors: Sequence[Real], limit: Real, wanted: int) -> None:
        status: Status = "not checked"
        detail = "no such runs among the provings"
        if factors:
            mean = _mean(factors)
            furthest = max(abs(factor - mean) for factor in factors) / mean * 100
            status = "fail" if not furthest <= limit else "pass" if len(factors) >= wanted else "warn"
            runs = f"{len(factors)} runs" + f" ({wanted} wanted)" * (len(factors) < wanted)
            detail = (
                f"{runs} within {self._outcome.beside(furthest, limit, 4)} % of their mean, limit {limit} %"
            )
        self._outcome.checks.append(Check(name, clause, status, detail))


def _mean(factors: Sequence[Real]) -> Real:
    return total(factors) / len(factors)


def _on(day: str) -> str:
    return f" on day {day}" if day else ""
