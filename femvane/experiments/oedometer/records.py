"""The oedometer's curve of strain against stress, simulated or measured."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from constitutive.arrays import Floats
from femvane.common.errors import InputError
from femvane.experiments.records import Measured, Plot, Records, RecordSetup, varies
from femvane.output.storage.history import Columns, Row, rows
from femvane.readers.kinds import kind_of_test
from femvane.readers.oedometer.reader import read_oedometer
from femvane.readers.oedometer.record import LoadStep
from femvane.readers.tables.options import TableOptions
from femvane.view.curve import Axis

STRAIN = Axis("vertical_strain", "Vertical strain (%)", 100.0, downward=True)
STRESS = Axis("vertical_stress_kPa", "Vertical stress (kPa)", logarithmic=True)
WAIT = Axis("time_in_step_s", "Time since the load or stage began (s)", logarithmic=True)


class OedometerRecords(Records):
    noun = "an oedometer test"
    main = Plot("Compression", STRESS, STRAIN)
    settings = ("diameter", "height")
    arbitrary_zero = True

    def in_words(self, row: Row) -> str:
        seconds, load = float(f"{row['time_in_step_s']:.3g}"), row["load_step"]
        stress, strain = row["vertical_stress_kPa"], 100 * row["vertical_strain"]
        return f"{stress:.4g} kPa, strain {strain:.2f} %, {seconds:g} s into load {load:.0f}"

    def read(self, path: Path, options: TableOptions | None, setup: RecordSetup) -> list[Measured]:
        if kind_of_test(path, options) != "oedometer":
            raise InputError(f"{path} has no load steps, so it is not an oedometer record.")
        record = read_oedometer(path, options, setup.height, setup.diameter)
        steps = record.steps
        counts = [len(step.strain) for step in steps]
        table = {
            "load_step": np.repeat(np.arange(len(steps), dtype=float), counts),
            STRESS.column: np.concatenate([_stresses(step) for step in steps]),
            STRAIN.column: np.concatenate([step.strain for step in steps]),
        }
        if len(times := [step.time for step in steps if step.time is not None]) == len(steps):
            table[WAIT.column] = np.concatenate(times)
        notes = [f"{record.name} is the specimen {record.specimen}."] if record.specimen else []
        notes += record.notes
        return [Measured(record.name, table, record.warnings, notes, columns=record.columns)]

    def other_plots(self, tables: Sequence[Columns]) -> list[Plot]:
        timed = varies(tables, WAIT.column)
        return [Plot("Settlement in time", WAIT, STRAIN, breaks="load_step")] * timed

    def main_rows(self, table: Columns) -> Columns:
        """The end of each load that is held, and every row of a steady loading."""
        stress = table[STRESS.column]
        last = np.diff(table["load_step"], append=np.inf) != 0
        moving = abs(np.diff(stress, append=np.inf)) > 1e-9 * abs(stress)
        if WAIT.column in table:  # a load is put on before its clock starts
            moving &= table[WAIT.column] > 0
        return rows(table, (last | moving) & (stress > 0))


def _stresses(step: LoadStep) -> Floats:
    return np.full(len(step.strain), step.stress) if step.moving is None else step.moving


RECORDS = OedometerRecords()
