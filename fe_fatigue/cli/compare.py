"""`fe-fatigue compare`"""

from typing import TYPE_CHECKING, Any

import click

from ..errors import InputError, number
from ..settings import Settings
from ..units import Units
from . import options
from .notch import make_notch, notch_options
from .printing import print_json, print_notes, print_table, print_warnings, progress_bar

if TYPE_CHECKING:
    from ..life.compare import Comparison
    from ..life.hotspot import Hotspot
    from ..life.result import LifeMap

_COLUMNS = ("cycles", "depth", "kappa_fe", "kappa_analytical")


@click.command("compare")
@click.argument("model")
@notch_options
@click.option("--nominal", required=True, type=float, metavar="S", help="The nominal stress in the solved model.")
@click.option("--hotspot", "rank", type=int, default=1, show_default=True, help="Which hotspot, counted from 1.")
@options.material
@options.load
@options.several
@options.named(
    *(name for name in options.SETTINGS if name not in ("block", "target_blocks", "target_life", "max_hotspots"))
)
@options.reading
@click.option("--out", metavar="DIR", help="Write the chart and the table of κ.")
@options.as_json
def command(model: str, nominal: float, rank: int, material: str, out: str | None, as_json: bool, **given: Any) -> None:
    """Set the FE stress under a hotspot beside an analytical notch's.

    --size and --nominal are in the model's units. With channels, --nominal is the largest amplitude of the nominal
    stress under all of them together.
    """
    if number("--nominal", nominal) == 0:
        raise InputError("--nominal must not be 0. It is the stress that the solved model would have with no notch.")
    with progress_bar():
        from ..api import analyse
        from ..life.compare import compare
        from ..life.flags import FLAGS
        from ..life.hotspot import pick_hotspot

        make_notch(given, Units())  # refuses a bad notch before the long work
        result = analyse(model, material, given | {"max_hotspots": max(rank, Settings.max_hotspots)})
        notch = make_notch(given, result.model.units)
        spot = pick_hotspot(result.hotspots, rank)
        compared = compare(spot, notch, nominal=abs(nominal * _per_load(result, spot)))
        rows = list(zip(*(getattr(compared, name).tolist() for name in _COLUMNS), strict=True))
        if out is not None:
            _write(compared, rows, out)
    warnings = [
        *result.warnings,
        *(f"Hotspot {rank} is flagged {flag}: {FLAGS[flag].meaning()}." for flag in spot.flags),
    ]
    print_warnings(warnings)
    if as_json:
        facts = {name: getattr(compared, name) for name in ("life_fe", "life_analytical", "ratio", "agrees", "verdict")}
        place = {"node": spot.node, "position": spot.position, "units": str(result.model.units), "warnings": warnings}
        print_json({**facts, "rows": [dict(zip(_COLUMNS, row, strict=True)) for row in rows], **place})
        return
    click.echo(f"Hotspot {rank}, node {spot.node}, beside the analytical notch '{notch.kind}'\n")
    print_table(
        ["cycles", f"depth [{result.model.units.length}]", "κ FE", "κ analytical", "difference"],
        [
            [f"{n:.2e}", f"{d:.4g}", f"{fe:.4f}", f"{exact:.4f}", f"{fe / exact - 1:+.2%}" if exact else "-"]
            for n, d, fe, exact in rows
        ],
    )
    click.echo(
        f"\nLife: FE {compared.life_fe:.4g} cycles, analytical {compared.life_analytical:.4g}, "
        f"ratio {compared.ratio:.4g}.\n{compared.verdict}"
    )
    print_notes([spot.site.solver.material.caveat])
    if out is not None:
        click.echo(f"Written to {out}.")


def _per_load(result: "LifeMap", spot: "Hotspot") -> float:
    """From --nominal to the nominal stress per unit of the hotspot's load."""
    if result.load.spectrum:
        return result.settings.scale / result.settings.model_load
    return 1 / spot.site.solver.spectrum.peak_amplitude


def _write(compared: "Comparison", rows: list[tuple[float, ...]], out: str) -> None:
    from ..output.charts.notches import comparison
    from ..output.charts.style import save
    from ..output.files import write_csv, writing

    with writing(out) as scratch:
        write_csv(scratch / "kappa.csv", _COLUMNS, rows)
        save(comparison(compared), scratch / "compare.png")
