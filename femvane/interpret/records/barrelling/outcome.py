"""`interpret_barrelling`: two radial gauges to the mean radial strain and Poisson's ratio."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from femvane.common.errors import InputError
from femvane.common.options import option
from femvane.interpret import barrelling, yamano
from femvane.interpret.records.barrelling.raw import Apparatus, reduce_raw
from femvane.interpret.records.barrelling.summary import BarrellingRow, BarrellingSummary
from femvane.interpret.records.presentation import scaled
from femvane.output.figures.panel import Sheets
from femvane.output.figures.report import Section, facts_of, table_of
from femvane.output.outcome import Outcome
from femvane.readers.tables.options import TableOptions
from femvane.readers.triaxial.barrelling import (
    BarrellingReadings,
    BarrellingRecord,
    read_barrelling,
)
from femvane.readers.usage import merged, sentences

MAX_READINGS = 100_000
_DIGEST = (
    "axial_strain", "deviator_kPa", "radial_strain_mid", "radial_strain_gauge",
    "radial_strain_mean", "poisson_ratio",
)  # fmt: skip


@dataclass(frozen=True)
class BarrellingInterpretation(Outcome[BarrellingSummary]):
    """What `interpret_barrelling` returns. `summary.rows` has the strains, as fractions.

    >>> import femvane as fv
    >>> with open("barrel.csv", "w") as file:
    ...     print("Axial strain,q (kPa),Radial strain mid,Radial strain gauge", file=file)
    ...     print("0,0,0,0", "0.02,154,-0.01,-0.006", "0.04,190,-0.02,-0.011", sep="\\n", file=file)
    >>> result = fv.interpret_barrelling("barrel.csv")
    >>> len(result.summary.rows)
    3
    """

    summary: BarrellingSummary

    def sheets(self) -> Sheets:
        """The deviator, the radial strains, Poisson's ratio and the barrel's profile."""
        from femvane.interpret.records.barrelling.figures import barrelling_panels

        return {"barrelling": barrelling_panels(self.summary)}

    def describe(self) -> Section:
        summary = self.summary
        facts = facts_of(
            ("Readings", len(summary.rows), ""),
            ("Peak deviator", summary.peak_deviator_kPa, "kPa"),
            ("Bedding", scaled(summary.bedding_m, 1e3), "mm"),
            ("A in |εR| = A εa^B", summary.power_law_coefficient, ""),
            ("B", summary.power_law_exponent, ""),
        )
        stride = -(-len(summary.rows) // 25)
        digest = table_of("digest", summary.rows[::-stride][::-1], _DIGEST)
        notes = ["Compression is positive, so a bulge is negative. rows.csv has every reading."]
        notes += sentences(summary.columns)
        return Section("Barrelling", facts, notes, [digest, table_of("rows", summary.rows)])


def interpret_barrelling(
    file: str | Path,
    *,
    gauge_position: float = yamano.GAUGE,
    diameter: str | None = None,
    height: str | None = None,
    link_length: str | None = None,
    bedding: str | None = None,
    piston_diameter: str | None = None,
    leak_rate: str | None = None,
    options: TableOptions | None = None,
) -> BarrellingInterpretation:
    """The mean radial strain of a barrelled specimen, by Yamano's two gauges.

    Args:
        file: A table of strains, or of raw readings.
        gauge_position: The second gauge's distance from an end, over the height.
        diameter, height: Of the specimen, as "50 mm". These and the next four are for raw readings.
        link_length: Of a chain that is read in links, as "5 mm".
        bedding: The displacement before the specimen bears, as "0.2 mm". Absent: it is found from
            the curve.
        piston_diameter: As "20 mm", to correct the burette.
        leak_rate: Of the cell, as "0.01 cm^3/min".
        options: What the files leave in doubt, such as the sheet or a unit.

    >>> import femvane as fv
    >>> with open("barrel.csv", "w") as file:
    ...     print("Axial strain,q (kPa),Radial strain mid,Radial strain gauge", file=file)
    ...     print("0,0,0,0", "0.02,154,-0.01,-0.006", "0.04,190,-0.02,-0.011", sep="\\n", file=file)
    >>> result = fv.interpret_barrelling("barrel.csv")
    >>> round(result.summary.rows[-1].radial_strain_mean, 3)
    -0.015
    """
    apparatus = Apparatus(**{k: v for k, v in locals().items() if k in Apparatus.model_fields})
    record, offset = read_barrelling(file, options), None
    if isinstance(record, BarrellingReadings):
        record, offset = reduce_raw(record, apparatus)
    if len(record.deviator) > MAX_READINGS:
        raise InputError(f"{file} has more than the limit of {MAX_READINGS:,} readings. Thin it.")
    return BarrellingInterpretation(_summary(record, apparatus.gauge_position, offset))


def _summary(record: BarrellingRecord, position: float, bedding: float | None) -> BarrellingSummary:
    axial, deviator, volume = record.axial_strain, record.deviator, record.volume_strain
    direction = np.sign(axial[np.argmax(np.abs(axial))])
    failure, seated = int(np.argmax(direction * deviator)), direction * axial >= 0
    if direction * deviator[failure] <= 0 or len(np.unique(axial[seated])) < 2:
        mend = f"Check the signs, and {option('bedding')}"
        raise InputError(f"{record.name}: the specimen is never loaded. {mend}.")
    if np.abs(axial).max() >= 1 or (volume is not None and volume.max() >= 1):
        raise InputError(f"{record.name}: a strain reaches 100 %. Check its unit.")
    # Yamano's C reaches π/2 at failure, and is held there beyond it.
    level = np.clip(deviator / deviator[failure], 0.0, 1.0)
    level[failure:] = 1.0
    middle, gauge = record.radial_strain_mid, record.radial_strain_gauge
    mean = yamano.two_gauge_mean(middle, gauge, level, position=position)
    ratio = np.zeros_like(axial)
    ratio[seated] = barrelling.tangent_poisson_ratio(axial[seated], mean[seated])
    rising = seated & (np.arange(len(axial)) <= failure)
    law = barrelling.fit_power_law(axial[rising], mean[rising])
    from_volume = None if volume is None else barrelling.mean_radial_strain(axial, volume)
    rows = [
        BarrellingRow(
            axial_strain=axial[i],
            deviator_kPa=deviator[i],
            stress_level=level[i],
            radial_strain_mid=middle[i] + 0.0,
            radial_strain_gauge=gauge[i] + 0.0,
            radial_strain_mean=mean[i] + 0.0,
            poisson_ratio=ratio[i] if seated[i] else None,
            volume_strain=None if volume is None else volume[i],
            radial_strain_from_volume=None if from_volume is None else from_volume[i],
        )
        for i in range(len(axial))
    ]
    return BarrellingSummary(
        warnings=[*record.warnings, *_cautions(record, position, failure)],
        columns=merged(record.columns),
        gauge_position=position,
        bedding_m=bedding,
        peak_deviator_kPa=deviator[failure],
        power_law_coefficient=law.coefficient if law else None,
        power_law_exponent=law.exponent if law else None,
        rows=rows,
    )


def _cautions(record: BarrellingRecord, position: float, failure: int) -> list[str]:
    cautions = []
    if abs(record.deviator[-1]) < 0.98 * abs(record.deviator[failure]):
        cautions.append("Yamano's profile is for readings up to failure, and these go beyond it.")
    if abs(position - yamano.GAUGE) > 0.01:
        cautions.append("Away from 0.114 of the height the mean assumes that the ends do not move.")
    if np.abs(record.radial_strain_mid).max() > 3 * np.abs(record.axial_strain).max():
        cautions.append("The radial strain is over three times the axial. Check their units.")
    return cautions
