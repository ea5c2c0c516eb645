"""`fe-fatigue calibrate`"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..errors import InputError
from . import options
from .printing import print_json, print_table, print_warnings, progress_bar

if TYPE_CHECKING:
    from ..theory.fit.calibration import Calibration


@click.command("calibrate")
@click.argument("model", required=False)
@click.option(
    "--tests", required=True, metavar="CSV", help="Columns amplitude, mean, cycles and, if wanted, runout and model."
)
@options.declared("material", help="It gives the constants that are not fitted. --fit-sn needs none.")
@click.option("--out", required=True, metavar="FILE.toml", help="The fitted material. Its chart goes beside it.")
@click.option("--fit-sn", is_flag=True, help="Fit the S-N curve with a0(N), to tests of two or more notches.")
@click.option("--hotspot", type=int, default=1, show_default=True, help="The hotspot at which the specimens failed.")
@click.option("--constant-a0", is_flag=True, help="Fit one a0 for all lives.")
@options.named("scale", "model_load", "symmetry", "distance", "criterion")
@options.declared("mean_stress", help="The mean-stress correction for notched tests.")
@options.declared("gamma", help="Walker's exponent.  [default: fitted with an S-N curve, else the material's]")
@options.reading
@options.as_json
def command(tests: str, material: str | None, out: str, as_json: bool, **given: Any) -> None:
    """Fit a material to constant-amplitude tests.

    With the specimen's MODEL, or a column of models, the tests are notched, their loads are scaled as in `life`, and
    a0(N) is fitted. Without, they are plain, their loads are stresses, and the S-N curve and Walker's γ are fitted.
    """
    target = Path(out).expanduser()
    if target.suffix.lower() != ".toml":
        raise InputError(f"--out {out} must name a material file, which ends in .toml.")
    if material and target.exists() and Path(material).exists() and target.samefile(material):
        raise InputError(f"--out {out} would replace the material that the fit starts from. Choose another name.")
    with progress_bar():
        from ..life.calibrate import calibrate
        from ..output.charts.fits import calibration
        from ..output.charts.style import save
        from ..output.files import check_writable, writing

        check_writable(target.parent)
        fitted = calibrate(tests, material, **given)
        chart = target.with_suffix(".png")
        with writing(target.parent) as scratch:
            (scratch / target.name).write_text(fitted.to_toml(), encoding="utf-8")
            save(calibration(fitted), scratch / chart.name)
    print_warnings(fitted.warnings)
    if as_json:
        print_json(_facts(fitted))
        return
    print_table(
        ["constant", "fitted", "95% confidence"],
        [
            [name, f"{getattr(fitted.material, name):.5g}", f"{low:.5g} to {high:.5g}"]
            for name, (low, high) in fitted.intervals.items()
        ],
    )
    nodes = [f"node {node}" + (f" of {name}" if len(fitted.nodes) > 1 else "") for name, node in fitted.nodes.items()]
    runout = fitted.tests.runout
    place = f", fitted under {' and '.join(nodes)}" if nodes else ""
    click.echo(
        f"\n{len(runout)} tests, of which {runout.sum()} ran out{place}. They scatter by a factor of "
        f"{10**fitted.scatter:.3g} about the fit (one standard deviation)."
    )
    if fitted.material.caveat:
        click.echo(fitted.material.caveat)
    words = "".join(f" --{name.replace('_', '-')} {value}" for name, value in fitted.options.items())
    click.echo(f"Written to {target} and {chart}. Use it with --material {target}{words}")


def _facts(fitted: "Calibration") -> dict[str, Any]:
    import numpy as np

    material = fitted.material
    tests = fitted.tests
    columns = {
        "amplitude": tests.amplitude,
        "mean": tests.mean,
        "cycles": tests.cycles,
        "runout": tests.runout,
        "predicted_cycles": fitted.predicted,
    }
    if tests.models:
        columns["model"] = np.array(list(tests.models))[tests.specimen]
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return {
        **{name: getattr(material, name) for name in ("k", "one_cycle_strength", "walker_gamma", "A", "B")},
        **{name: getattr(fitted, name) for name in ("intervals", "scatter", "node", "nodes", "options", "warnings")},
        "tests": [dict(zip(columns, row, strict=True)) for row in rows],
    }
