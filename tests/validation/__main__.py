"""Run every test through the product, print the tables behind docs/validation.md, and draw its figures.

From the project's root: python -m tests.validation DATA_FOLDER --out DIR
"""

from pathlib import Path

import click

import fe_fatigue as ff
from fe_fatigue.output.charts.style import save
from tests.validation import en3b, figures, keyhole, overview, plain, programme

NEEDED = ("keyhole/va_tests.csv", "en3b/tests.csv", "plain_tests/fatlim.csv", "handbook/curves.csv")


def keyhole_tables(folder, out):
    variable = programme.variable_amplitude(folder)
    constant = programme.constant_amplitude(folder)
    lives = keyhole.predictions(variable)
    to_fracture = keyhole.predictions(constant, ("shift", "strain-life", "strain-shift"))
    yield keyhole.by_method("Keyhole, variable amplitude", variable, lives)
    yield f"Repeats scatter by ×{programme.score(variable, programme.group_means(variable)).error:.1f}.\n"
    yield keyhole.by_level(variable, lives)
    yield keyhole.by_method("Keyhole, constant amplitude", constant, to_fracture)
    keyhole.write_lives(out / "variable_amplitude.csv", variable, lives)
    keyhole.write_lives(out / "constant_amplitude.csv", constant, to_fracture)
    save(figures.constant_amplitude(constant, programme.published()), out / "keyhole-constant.png")
    drawn = {
        "shift, Table 1": lives["`shift`", "Table 1"],
        "strain-shift, estimated": lives["`strain-shift`", "estimate"],
    }
    save(figures.variable_amplitude(variable, drawn), out / "keyhole-variable.png")


def draw_en3b(folder, out):
    tests = en3b.specimens(folder)
    ratios = {
        "En3B from its tensile strength": en3b.ratios(tests, ff.Material.load(en3b.ESTIMATE)),
        "Fitted to two plates at R = −1; Walker": en3b.ratios(tests, en3b.fitted(folder), mean_stress="walker"),
    }
    save(figures.en3b(tests, ratios), out / "en3b.png")


def tables(folder, out):
    yield overview.by_knowledge(folder)
    yield overview.bands()
    yield overview.coverage(folder)
    yield overview.plate_deviation(folder)
    yield from keyhole_tables(folder / "keyhole", out)
    yield overview.bars(folder)
    draw_en3b(folder / "en3b", out)
    save(figures.handbook(overview.handbook_panels(folder)), out / "handbook.png")
    yield plain.limits(folder / "plain_tests")
    yield plain.aluminium(folder / "plain_tests")
    yield plain.steels(folder / "plain_tests")


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--out", required=True, type=click.Path(file_okay=False, path_type=Path), help="For figures and lives.")
def main(folder, out):
    if missing := [name for name in NEEDED if not (folder / name).is_file()]:
        raise click.UsageError(f"{folder} has no {missing[0]}. Lay it out as docs/validation.md describes.")
    out.mkdir(parents=True, exist_ok=True)
    for table in tables(folder, out):
        click.echo(table)


if __name__ == "__main__":
    main()
