import pytest
from click.testing import CliRunner

from tests.validation import fit, overview, plain
from tests.validation.__main__ import main
from tests.validation.scoring import Score

UNIAXIAL = {"xx": (300, 0, 0)}
TORSION = {"xy": (180, 0, 0)}


@pytest.mark.parametrize(
    ("waves", "criterion", "error"),
    [(UNIAXIAL, "normal", 0), (UNIAXIAL, "ductile", 0), (TORSION, "ductile", 0), (TORSION, "normal", -40)],
)
def test_the_error_in_a_limit_that_the_material_was_given(waves, criterion, error):
    assert plain.limit_error(300, 180, 700, waves, criterion) == pytest.approx(error, abs=0.1)


def test_the_page_holds_the_figures_that_the_script_prints(shared, examples):
    """The quick ones. The command on the page prints them all."""
    page = (examples.parent / "docs/validation.md").read_text(encoding="utf-8")
    tables = overview.bands(), plain.limits(shared / "plain_tests", [plain.nishihara])
    printed = {line for table in tables for line in str(table).splitlines() if line.startswith("|")}
    assert printed <= set(page.splitlines())
    for group in overview.GROUPS:
        ratios = overview.quick_ratios(overview.curves_of(shared, group), fit.estimate_of)
        assert f"| Handbook {group}, {len(ratios)} | {' | '.join(Score.of(ratios).cells())} |" in page


def test_a_folder_without_the_data_is_refused(tmp_path):
    result = CliRunner().invoke(main, [str(tmp_path), "--out", str(tmp_path)])
    assert (result.exit_code, "va_tests.csv" in result.stderr) == (2, True)
