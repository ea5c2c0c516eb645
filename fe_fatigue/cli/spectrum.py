"""`fe-fatigue spectrum`"""

from typing import TYPE_CHECKING, Any

import click

from ..diagnostics import Diagnostic, warning
from ..settings import Rules
from . import options
from .printing import print_json, print_table, print_warnings

if TYPE_CHECKING:
    from ..theory.damage.solver import Solver
    from ..theory.load.spectrum import Spectrum

_COLUMNS = ("amplitude", "mean", "count")


@click.command("spectrum")
@options.load
@options.material
@options.rules
@click.option("--list", "listed", is_flag=True, help="List the cycles, the largest first.")
@click.option("--out", metavar="DIR", help="Write the cycles, and charts of damage, range and mean, and exceedance.")
@options.as_json
def command(material: str, listed: bool, out: str | None, as_json: bool, **given: Any) -> None:
    """Rainflow count and shift factor of a load."""
    from ..readers.tables.loads import read_load
    from ..readers.tables.material_file import Material
    from ..theory.damage.defaults import with_defaults
    from ..theory.damage.solver import make_solver

    steel = Material.load(material)
    # G is a number of the elastic methods, so the order of the loads chooses no strain method here.
    rules = with_defaults(Rules(**options.take(given, options.RULES)), [steel], None)
    spectrum = read_load(**options.take(given, options.LOAD))
    solver = make_solver(steel, spectrum, rules) if spectrum.peak_amplitude else None
    spectrum = solver.spectrum if solver else spectrum
    facts: dict[str, Any] = {
        "cycles_per_block": spectrum.cycles_per_block,
        "peak_amplitude": spectrum.peak_amplitude,
        "shift_factor": solver.shift_factor if solver else 0.0,
        "shift_factor_reversed": solver.shift_factor_reversed if solver else 0.0,
        "equivalent_amplitude": solver.weights[0] if solver else 0.0,
        "equivalent_amplitude_reversed": solver.weights[1] if solver else 0.0,
        "reading": spectrum.reading,
        "warnings": [*spectrum.warnings, *_warnings(solver)],
    }
    cycles = _cycles(spectrum) if listed or out is not None else []
    if out is not None:
        _write(spectrum, solver, cycles, out)
    print_warnings(facts["warnings"])
    if as_json:
        print_json(facts | {"cycles": [dict(zip(_COLUMNS, row, strict=True)) for row in cycles]} if listed else facts)
        return
    if listed:
        print_table(_COLUMNS, [[f"{value:.10g}" for value in row] for row in cycles])
        click.echo()
    click.echo(
        f"{spectrum.cycles_per_block:,.10g} cycles per block; the largest amplitude is {spectrum.peak_amplitude:.6g}."
    )
    print_table(
        [f"{steel.name}, {rules.mean_stress}", "shift factor G", "equivalent amplitude"],
        [
            [label, f"{facts['shift_factor' + key]:.6g}", f"{facts['equivalent_amplitude' + key]:.6g}"]
            for label, key in (("where the FE stress is tensile", ""), ("where it is compressive", "_reversed"))
        ],
    )
    if out is not None:
        click.echo(f"Written to {out}.")


def _warnings(solver: "Solver | None") -> list[Diagnostic]:
    if solver is None:
        return [warning("load_without_cycles", "The load does not vary, so it has no cycles.")]
    if solver.scales:
        return []
    text = (
        f"With these options G depends on the stress. It is given for a life of {solver.reference_cycles:.3g} cycles."
    )
    return [warning("shift_factor_varies", text)]


def _cycles(spectrum: "Spectrum") -> list[tuple[float, ...]]:
    from ..theory.load.spectrum import merged

    rows = merged(spectrum)
    return list(zip(rows.amplitude.tolist(), rows.mean.tolist(), rows.count.tolist(), strict=True))


def _write(spectrum: "Spectrum", solver: "Solver | None", cycles: list[tuple[float, ...]], out: str) -> None:
    from ..output.charts import loads
    from ..output.charts.style import save
    from ..output.files import write_csv, writing

    with writing(out, stale=["damage.png"]) as scratch:
        write_csv(scratch / "cycles.csv", _COLUMNS, cycles)
        save(loads.exceedance(spectrum), scratch / "exceedance.png")
        save(loads.range_mean(spectrum), scratch / "range_mean.png")
        if solver:
            save(loads.contributions(solver), scratch / "damage.png")
