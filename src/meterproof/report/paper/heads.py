"""What a certificate says was measured, for whom, and with what.

The fields are those of ISO 8222 clause 6, ISO 4267-2 6.7 A and B, and ISO 4269 7.1.3 and 9.2.
"""

import re
from collections.abc import Iterator

from meterproof.evidence.dossier import Dossier
from meterproof.exact.decimals import plain
from meterproof.exact.real import Real
from meterproof.procedures.job import inputs_of
from meterproof.procedures.outcome import Stated
from meterproof.report.paper import tables, words
from meterproof.report.paper.common import NOT_STATED, Form
from meterproof.report.paper.model import Block, Fields, Heading, Text

TITLES = {
    "water-draw": "Prover calibration certificate",
    "master-meter": "Prover calibration certificate",
    "prove": "Meter proving certificate",
    "meter-test": "Meter test report",
    "tank-table": "Tank calibration certificate",
    "gauge": "Certificate of quantity",
    "ticket": "Measurement ticket",
}
# By the input that fills it: a field's label, and other names that a particular may give it
LABELS = {
    "customer": ("Customer", "Client"),
    "location": ("Place", "Location", "Site"),
    "date": ("Date", "Date of calibration"),
    "calibrator": ("Calibrator", "Tested by"),
    "tank": ("Tank No.",),
    "prover_serial": ("Prover serial No.", "Prover"),
    "direction": ("Direction",),
    "meter_serial": ("Meter serial No.", "Meter"),
    "tape_serial": ("Dip-tape serial No.", "Tape"),
    "measure_thermometer": ("Thermometer, measure",),
    "prover_thermometer": ("Thermometer, prover",),
    "meter_thermometer": ("Thermometer, meter",),
    "tank_thermometer": ("Thermometer, tank",),
    "ambient_thermometer": ("Thermometer, ambient",),
}
OF_ANY_JOB = ("customer", "location", "date")
IN_THE_FIELDS = {*LABELS, "report_number", "level_method", "measure_serial", "measure_nominal"}
_OF_A_PROVER = ("prover", "outside_diameter", "diameter", "wall", "prover_material", "gamma", "area_gamma")
_DESCRIBING = {  # the inputs that say what the object is
    "water-draw": (*_OF_A_PROVER, "base"),
    "master-meter": (*_OF_A_PROVER, "mf", "product", "density", "base"),
    "prove": (*_OF_A_PROVER, "base_volume", "master_mf", "nominal_k", "product", "density", "base"),
    "meter-test": ("nominal", "indicated", "reading", "t", "tolerance", "base"),
    "tank-table": ("density",),
}
_SHORTER = {"prover_material": "Metal of the prover", "gamma": "Metal of the prover"}
_SAID_ELSEWHERE = ("Standard", "Tank", "Location", "Date of calibration", "Interpolation")
MAX_MEASURES = 8


def stated_text(stated: Stated) -> str:
    """As it was given, with its unit; a material, with its value."""
    given, read, unit = stated
    if isinstance(read, str):
        return read
    if re.search(r"^[A-Za-z]", given):
        material = re.match(r"[A-Za-z][\w-]*(?: steel)?", given)
        return f"{material[0] if material else ''}, {float(read):.6g} {words.unit_text(unit)}"
    if re.fullmatch(r"[-+\d.eE]+", given) and plain(Real.of(given).digits()) == plain(read):
        return f"{given} {words.unit_text(unit)}".rstrip()
    return words.typeset(re.sub(r"^([-+\d.]+(?:e[-+]?\d+)?)(?=[A-DF-Za-df-z%/])", r"\1 ", given))


class Head:
    def __init__(self, dossier: Dossier):
        self._dossier, job = dossier, dossier.job
        self.form = form = Form(dossier.inquiry.particulars)
        self.number = self._told("report_number") or form.take("Report")
        known = {item.name for item in inputs_of(job.name)}
        self.values = {
            name: form.add(label, self._told(name), name, *others, always=name in known or name in OF_ANY_JOB)
            for name, (label, *others) in LABELS.items()
            if name != "ambient_thermometer" or self._told(name) or self._told("ambient")
        }
        inputs = dossier.outcome.inputs
        # One case of a calculation, or a gauging, is all told by its inputs.
        for name in _DESCRIBING.get(job.name, () if dossier.outcome.headings.get("Standard") else inputs):
            if (
                name in inputs
                and name not in IN_THE_FIELDS
                and (name in job.options or name in ("base", "prover"))
            ):
                text = stated_text(inputs[name])
                form.add(
                    _SHORTER[name] if name in _SHORTER and text[:1].isalpha() else words.label(name), text
                )
        for name in ("t1", "t2") if job.name == "cc" else ():
            form.add(words.label(name), stated_text(inputs[name]) if name in inputs else "", always=False)
        for label, value in dossier.outcome.headings.items():
            if label not in _SAID_ELSEWHERE:
                form.add(label, "" if value == "not stated" else words.typeset(value))

    def blocks(self) -> Iterator[Block]:
        yield Fields(self.form.pairs())
        if self._dossier.job.name == "water-draw":
            yield from self._measures()

    def _told(self, name: str) -> str:
        """By the option and by the cells."""
        job = self._dossier.job
        cells = (row.cells.get(name) for row in job.files.get("file", ()))
        return ", ".join(dict.fromkeys(filter(None, (job.options.get(name), *cells))))

    def _measures(self) -> Iterator[Block]:
        job = self._dossier.job
        items = {item.name: item for item in inputs_of(job.name)}
        measures: dict[object, list[Text]] = {}
        serial = ""
        for row in job.files["file"]:
            given = {
                "measure_base": "15",
                **job.options,
                **{k: cell for k, cell in row.cells.items() if cell},
            }
            serial = given.get("measure_serial", serial)
            volume, steel, base = (
                items[name].read(given[name], job.rules)
                for name in ("base_volume", "measure_material", "measure_base")
            )
            measures.setdefault(
                (serial, volume.value, steel, base),
                [
                    tables.shortened(serial, 60) or NOT_STATED,
                    tables.shortened(given.get("measure_nominal", ""), 60) or NOT_STATED,
                    stated_text(Stated(given["base_volume"], Real.of(volume.value).digits(), "L")),
                    steel.material or NOT_STATED,
                    f"{float(steel.value):.6g} /°C",
                    stated_text(Stated(given["measure_base"], Real.of(base.value).digits(), "C")),
                ],
            )
        head = [
            "Serial No.",
            "Nominal size",
            "Certified volume",
            "Material",
            "Cubical expansion",
            "Reference temperature",
        ]
        yield Heading("Certified volume standards", 3)
        yield tables.table([head], [*measures.values()][:MAX_MEASURES])._replace(
            wide=[*range(6)], right=[False] * 6
        )
        if len(measures) > MAX_MEASURES:
            yield tables.left_out(len(measures) - MAX_MEASURES, "measures")
