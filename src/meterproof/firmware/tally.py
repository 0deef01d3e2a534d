"""What a log's rows add up to: the counts, the bias and the worst rows."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from meterproof.firmware.judging import Judged
from meterproof.firmware.verdict import Mismatch, Status, Verdict

WORST_ROWS = 8


class Tally:
    def __init__(self) -> None:
        self.counts: Counter[Status] = Counter()
        self._decimals: dict[str, int] = {}
        self._first_wrong: Counter[str] = Counter()
        self._compared: Counter[str] = Counter()
        self._ppm: dict[str, float] = defaultdict(float)
        self._volumes: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))  # by unit
        self._cautioned = 0
        self._widest: dict[str, float] = {}  # the allowance for the inputs' resolution, in ppm either way
        self._largest: list[tuple[float, Mismatch]] = []
        self._unmeasured: list[Mismatch] = []  # the first rows that have no gap to rank them by

    def add(self, judged: Judged) -> None:
        status, answers = judged.status, judged.answers
        all_exact = not status.any()  # the usual case, which must cost little
        counts = Counter({Status.EXACT: len(status)} if all_exact else _counted(judged))
        self.counts += counts
        if judged.comparison:
            self._decimals |= {output.name: answers.judged_decimals(output) for output in answers.given}
            self._cautioned += judged.comparison.findings.cautioned.count
            self._add_bias(judged, all_exact)
        for output, ppm in judged.spread.widest().items() if judged.spread else ():
            self._widest[output.name] = max(self._widest.get(output.name, 0), ppm)
        if counts[Status.FAILED]:
            failed = status == Status.FAILED
            for place, output in enumerate(answers.given):
                self._first_wrong[output.name] += int(
                    np.count_nonzero(failed & (judged.first_wrong == place))
                )
        if counts[Status.FAILED] or counts[Status.INVALID]:
            self._keep_worst(judged)

    def _add_bias(self, judged: Judged, all_exact: bool) -> None:
        for output in judged.answers.given:
            count, ppm, gap = len(judged.status), 0.0, 0.0
            if not all_exact:
                known = np.isfinite(judged.ppm[output])
                count, ppm = int(np.count_nonzero(known)), float(judged.ppm[output].sum(where=known))
                if output.unit == "volume":
                    gap = float(judged.gaps[output].sum(where=np.isfinite(judged.gaps[output])))
            self._compared[output.name] += count
            self._ppm[output.name] += ppm
            if output.unit == "volume":
                display = judged.answers.displays.get(output)
                unit = display.unit if display else judged.answers.cases.volume_unit
                self._volumes[output.name][unit.symbol] += gap

    def _keep_worst(self, judged: Judged) -> None:
        size = np.zeros(len(judged.status))
        for ppm in judged.ppm.values():
            size = np.fmax(size, np.abs(ppm))
        unpassed, measured = judged.status >= Status.FAILED, np.isfinite(size) & (size > 0)

        if (rows := np.flatnonzero(unpassed & ~measured)[:WORST_ROWS]).size:
            both = self._unmeasured + judged.mismatches(rows)
            self._unmeasured = sorted(both, key=lambda row: row.line)[:WORST_ROWS]

        to_beat = self._largest[-1][0] if len(self._largest) == WORST_ROWS else 0
        if (rows := np.flatnonzero(unpassed & measured & (size > to_beat))).size:
            rows = rows[np.argsort(-size[rows], kind="stable")[:WORST_ROWS]]
            ranked = [*self._largest, *zip(size[rows].tolist(), judged.mismatches(rows), strict=True)]
            self._largest = sorted(ranked, key=lambda pair: (-pair[0], pair[1].line))[:WORST_ROWS]

    def entered_in(self, verdict: Verdict) -> Verdict:
        largest = [row for _, row in self._largest]
        unmeasured = self._unmeasured[: max(WORST_ROWS // 2, WORST_ROWS - len(largest))]
        rows = f"{self._cautioned:,} row{' has' if self._cautioned == 1 else 's have'}"
        notes = [f"{rows} inputs that `calc` warns of; run it on the log to see why."] * bool(self._cautioned)
        if self.counts[Status.RIGHTLY_REFUSED] == self.counts.total():
            notes.append("The standard excludes every row, so no result was checked.")
        return replace(
            verdict,
            counts=self.counts,
            decimals=self._decimals,
            first_wrong=+self._first_wrong,
            bias_ppm={name: self._ppm[name] / count for name, count in self._compared.items() if count},
            bias_volume={
                name if len(by_unit) == 1 else f"{name} in {unit}": (
                    f"{gap:+.{max(self._decimals[name], 0)}f}",
                    unit,
                )
                for name, by_unit in self._volumes.items()
                for unit, gap in by_unit.items()
            },
            allowance_ppm=self._widest,
            worst=(unmeasured + largest)[:WORST_ROWS],
            notes=notes,
        )


def _counted(judged: Judged) -> dict[Status, int]:
    return {status: int(np.count_nonzero(judged.status == np.uint8(status))) for status in Status}
