"""`fe-fatigue curve`"""

from typing import TYPE_CHECKING, Any

import click

from ..errors import number
from ..units import Units
from . import options
from .notch import make_notch, notch_options
from .printing import print_json, print_notes, print_table, print_warnings

if TYPE_CHECKING:
    from ..theory.notch.curves import Curve


@click.command("curve")
@notch_options
@options.material
@options.load
@options.declared("scale")
@click.option("--units", default="mm-MPa", show_default=True, metavar="LENGTH-STRESS", help="Of the size and the load.")
@options.rules
@click.option("--out", metavar="DIR", help="Write the Wöhler and Gaßner curves, as a chart and a table.")
@options.as_json
def command(material: str, scale: float, units: str, out: str | None, as_json: bool, **given: Any) -> None:
    """The life of a notch with a known stress field.

    The load, times --scale, is the nominal stress.
    """
    from ..readers.tables.loads import read_load
    from ..readers.tables.material_file import Material
    from ..theory.load.spectrum import scaled
    from ..theory.notch.notches import corner_cycles, notch_warnings

    unit = Units.parse(units)
    notch = make_notch(given, unit)
    steel = Material.load(material)
    spectrum = scaled(read_load(**options.take(given, options.LOAD)), number("--scale", scale))
    curve = notch.curve(steel, spectrum, units=units, **options.take(given, options.RULES))
    solver = curve._solver
    amplitude = spectrum.peak_amplitude
    life = float(curve.life(amplitude))
    depth = float(curve.depth(amplitude))
    corners = corner_cycles(notch, steel, unit)
    facts: dict[str, Any] = {
        "life_cycles": life,
        "life_blocks": life / solver.cycles_per_block,
        "kappa": float(curve._kappa_at(depth * unit.mm)),
        "depth": depth,
        "peak_amplitude": amplitude,
        "cycles_per_block": solver.cycles_per_block,
        "shift_factor": solver.shift_factor,
        "corner_cycles": corners,
        "units": str(unit),
        "method": solver.rules.method,
        "mean_stress": solver.rules.mean_stress,
        "warnings": [*spectrum.warnings, *steel.warnings, *notch_warnings(notch, curve, amplitude)],
    }
    if out is not None:
        _write(curve, amplitude, life, out)
    print_warnings(facts["warnings"])
    if as_json:
        print_json(facts)
        return
    rows = [
        ["Life", f"{life:.4g} cycles, {facts['life_blocks']:.4g} blocks"],
        ["Largest nominal amplitude", f"{amplitude:.5g} {unit.stress}"],
        ["Critical depth", f"{depth:.4g} {unit.length}"],
        ["κ", f"{facts['kappa']:.4f}"],
        ["Shift factor G", f"{solver.shift_factor:.6g}"],
    ]
    if corners:
        rows.append(["Corners N0 and N*", f"{corners[0]:.4g} and {corners[1]:.4g} cycles"])
    print_table([f"{steel.name}, {notch.kind}", f"{solver.rules.method}, {solver.rules.mean_stress}"], rows)
    print_notes([steel.caveat])
    if out is not None:
        click.echo(f"Written to {out}.")


def _write(curve: "Curve", amplitude: float, life: float, out: str) -> None:
    import numpy as np

    from ..output.charts.notches import curves
    from ..output.charts.style import save
    from ..output.files import write_csv, writing
    from ..output.plots.notch import lives_to_show

    cycles = lives_to_show(curve, life)
    columns = {
        "cycles": cycles,
        "depth": curve._solver.depth_at(cycles) / curve._units.mm,
        "kappa": curve.kappa(cycles),
        "plain_amplitude": curve.woehler.plain.amplitude(cycles),
        "notched_amplitude": curve.woehler.amplitude(cycles),
        "gassner_amplitude": curve.amplitude(cycles),
    }
    table = np.column_stack(list(columns.values()))
    with writing(out) as scratch:
        write_csv(scratch / "curves.csv", list(columns), np.ma.masked_invalid(table).tolist())
        save(curves(curve, amplitude), scratch / "curves.png")
