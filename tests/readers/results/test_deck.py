"""The sets of an input deck, as regions of a result."""

from pathlib import Path

import numpy as np
import pytest

import fe_fatigue as ff
from tests.readers.results.samples import NAMES, bare, codes, linear, refusal

SOLVED = Path(__file__).parent / "solved"
RESULT = SOLVED / "buckling.frd"
MESH = (SOLVED / "mesh.inp").read_text()


def write(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)
    return path


def places(model):
    """The x of each set's nodes, or of its elements' centres."""
    points = {False: model.grid.points, True: model.grid.cell_centers().points}
    return {own.name: sorted({round(x) for x in points[own.of_cells][own.members, 0]}) for own in model.sets}


def unnumbered(move=lambda points: points):
    """The solved mesh as a converter writes it, without the solver's numbers."""
    grid = bare(ff.read_model(RESULT).grid)
    grid.points = move(grid.points)
    return bare(grid, stress=linear(grid.points))


MORE = """** a comment
*nset, nset=Ends
root, tip
*Elset, Elset="every other",
  generate
1, 5, 2
*ELSET, ELSET=some
** within the data
2,
"every other"
*NSET, NSET=tip
17
*NSET, NSET=of_some, ELSET=some
"""
EXPECTED = {
    "ROOT": [0],
    "TIP": [80, 100],
    "Ends": [0, 100],
    "every other": [10, 50, 90],
    "some": [10, 30, 50, 90],
    "of_some": [0, 20, 40, 60, 80, 100],
    "BAR": [10, 30, 50, 70, 90],
}


@pytest.mark.parametrize("numbered", [True, False])
def test_every_way_to_write_a_set(tmp_path, numbered):
    deck = write(tmp_path / "job.inp", MESH + MORE)
    model = ff.read_model(RESULT if numbered else unnumbered(), sets=deck, order=NAMES)
    assert places(model).items() >= EXPECTED.items()
    assert "deck_sets_left_out" not in codes(model)


def test_included_files(tmp_path):
    write(tmp_path / "parts" / "mesh.inp", MESH + "*NSET, NSET=LISTED\n*INCLUDE, INPUT=parts\\numbers.nam\n")
    write(tmp_path / "parts" / "numbers.nam", "5, 6,\n9")
    deck = write(tmp_path / "job.inp", '*include, input="parts/mesh.inp"\n')
    assert places(ff.read_model(RESULT, sets=deck))["LISTED"] == [20, 40]
    assert "includes itself" in refusal(RESULT, sets=write(deck, "*INCLUDE, INPUT=job.inp\n"))


def test_sets_without_a_mesh_need_the_solvers_numbers(tmp_path):
    deck = write(tmp_path / "sets.nam", "*NSET, NSET=A\n1\n*ELSET, ELSET=B\n5\n")
    assert places(ff.read_model(RESULT, sets=deck)).items() >= {"A": [0], "B": [90]}.items()
    assert "no numbers" in refusal(unnumbered(), sets=deck, order=NAMES)


def test_instances_repeat_their_parts_numbers(tmp_path):
    assembly = """*End Part
*Assembly, name=Both
*Instance, name=Arm-1, part=Arm
*End Instance
*Instance, name=Arm-2, part=Arm
500, 0, 0
500, 0, 0, 500, 0, 1, 180
*End Instance
*Nset, nset=Tips, instance=Arm-1
TIP
*Nset, nset=Tips, instance=Arm-2
21
*Elset, elset=Picked
Arm-2.1
*End Assembly
"""
    deck = write(tmp_path / "job.inp", "*Part, name=Arm\n" + MESH + assembly)
    both = unnumbered() + unnumbered(lambda points: points * [-1, -1, 1] + [500, 0, 0])
    found = places(ff.read_model(both, sets=deck, order=NAMES))
    assert found.items() >= {"Arm-1.ROOT": [0], "Arm-2.ROOT": [500], "Tips": [100, 400], "Picked": [490]}.items()


def test_generated_members_are_not_guessed(tmp_path):
    deck = write(tmp_path / "job.inp", MESH + "*NGEN, NSET=LINE\n1, 21, 4\n*NSET, NSET=MORE\nLINE, 2\n")
    model = ff.read_model(RESULT, sets=deck)
    assert not {"LINE", "MORE"} & places(model).keys()
    assert "deck_sets_left_out" in codes(model)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (MESH.replace(", 12\n", ", 13\n"), "not where"),
        (MESH + "*NSET, NSET=A\nUNKNOWN\n", "'UNKNOWN'"),
        (MESH + "*NSET, NSET=A, GENERATE\n9, 1\n", "first number"),
        (MESH + "*NSET\n1\n", "no name"),
        (MESH + "*INCLUDE, INPUT=lost.inp\n", "not there"),
        (MESH.replace("1, 0, 0, 0", "1, <x>, 0, 0"), "not a number"),
        ("*HEADING\nnothing\n", "defines no"),
    ],
)
def test_refusals(tmp_path, text, words):
    assert words in refusal(RESULT, sets=write(tmp_path / "job.inp", text))


def test_the_stress_is_the_same():
    assert np.array_equal(ff.read_model(RESULT, sets=SOLVED / "mesh.inp").stress, ff.read_model(RESULT).stress)
