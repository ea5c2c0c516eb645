import json
from dataclasses import replace

import numpy as np
import pytest
import pyvista as pv
from pyvista_frd import NativeFile

import fe_fatigue as ff
from fe_fatigue.mesh.elements import ELEMENTS
from fe_fatigue.output.export import export_formats, write_exports
from tests.meshes import T, block, holed_plate, with_stress


def solved(model, **options):
    return ff.life_map(model, "man-ten", amplitude=150, **options)


def numbered(grid):
    grid.point_data["node_id"] = 7 + 3 * np.random.default_rng(0).permutation(grid.n_points)
    return grid


def read_frd(path):
    """By a library that is not ours."""
    with NativeFile.from_bytes(path.read_bytes()) as file:
        assert not file.diagnostics
        cells = np.insert(file.cell_connectivity, file.cell_offsets[:-1], np.diff(file.cell_offsets))
        grid = pv.UnstructuredGrid(cells, np.array(file.cell_types), np.array(file.points))
        for index, (name, _, _) in enumerate(file.array_infos(0)):
            grid.point_data[name] = np.array(file.array(0, index))
        grid.point_data["node"] = np.array(file.node_ids)
    return grid


def read_csv(path):
    return np.genfromtxt(path, delimiter=",", names=True)


@pytest.fixture(scope="module")
def plate():
    return numbered(holed_plate(T.QUADRATIC_QUAD, 6))


def test_each_format_holds_each_nodes_life_by_its_number(plate, tmp_path):
    result = solved(plate, block="2 s", target_life="100 h")
    assert write_exports(result, "frd,csv,hwascii", tmp_path) == ()
    order = np.argsort(plate["node_id"])
    table = read_csv(tmp_path / "life.csv")
    frd = read_frd(tmp_path / "life.frd")
    assert table["node"].tolist() == frd["node"].tolist() == plate["node_id"][order].tolist()
    assert frd.points == pytest.approx(plate.points[order], abs=1e-4)
    for array, title, short in (("life_service", "life_h", "HOURS"), ("safety_factor", "safety_factor", "SAFETY")):
        assert table[title] == pytest.approx(result.mesh[array][order], rel=1e-6)
        assert frd[short] == pytest.approx(result.mesh[array][order], rel=1e-5)
    assert frd["node"][frd["LOGDAM"].argmax()] == result.hotspots[0].node
    assert np.ptp(frd["LOGDAM"]) <= 6.001
    assert max(map(len, table.dtype.names)) < 25
    lines = (tmp_path / "life.hwascii").read_text().splitlines()
    assert lines[0] == "ALTAIR ASCII FILE"
    assert lines[4].count("(s)") == lines[6].count(",")
    assert lines[6:] == (tmp_path / "life.csv").read_text().splitlines()[1:]


@pytest.mark.parametrize("kind", [T(kind) for kind in ELEMENTS], ids=lambda kind: kind.name)
def test_every_kind_of_element_keeps_its_shape_in_a_frd(kind, tmp_path):
    grid = with_stress(block(kind, (2, 2, 2)), [1, 0, 0, 0, 0, 0])
    write_exports(solved(grid), "frd", tmp_path)
    frd = read_frd(tmp_path / "life.frd")
    assert frd.n_cells == grid.n_cells
    for cell in frd.cell:  # the edges are straight, so each of their middle nodes lies half way
        for edge in cell.edges:
            assert edge.points[2:].ravel() == pytest.approx(
                edge.points[:2].mean(0)[: 3 * (edge.n_points - 2)], abs=1e-5
            )
    sizes = frd.linear_copy().compute_cell_sizes()
    assert np.abs(sizes["Volume"] + sizes["Area"]).sum() == pytest.approx(1, rel=1e-4)


@pytest.mark.parametrize("kind", [T.WEDGE, T.QUADRATIC_WEDGE])
@pytest.mark.parametrize("mirror", [1, -1])
def test_a_wedge_turns_as_calculix_has_it(kind, mirror, tmp_path):
    grid = block(kind, (1, 1, 1))
    grid.points[:, 0] *= mirror
    write_exports(solved(with_stress(grid, [1, 0, 0, 0, 0, 0])), "frd", tmp_path)
    first = next(line for line in (tmp_path / "life.frd").read_text().splitlines() if line.startswith(" -2"))
    nodes = grid.points[np.array(first.split()[1:], int) - 1]
    assert np.linalg.det(nodes[1:4] - nodes[0]) > 0
    if kind == T.QUADRATIC_WEDGE:
        assert nodes[6:10] == pytest.approx((nodes[[0, 1, 2, 0]] + nodes[[1, 2, 0, 3]]) / 2)


def test_a_solvers_own_elements_come_back_as_they_were(examples, tmp_path):
    def elements(path):
        mesh = path.read_text().split("    3C")[1].split("\n -3")[0]
        return [line.split() for line in mesh.splitlines() if line.startswith(" -2")]

    model = examples / "plate_with_hole" / "plate_with_hole.frd"
    write_exports(solved(model), "frd", tmp_path)
    assert elements(tmp_path / "life.frd") == elements(model)


def test_a_node_that_is_not_assessed_gets_nothing_like_a_life(plate, tmp_path):
    result = solved(plate, only="sphere:0,0,0,5")
    assert [each.code for each in write_exports(result, ["frd", "csv"], tmp_path)] == ["export_not_assessed"]
    assessed = result.mesh["assessed"] == 1
    assert read_csv(tmp_path / "life.csv")["node"].tolist() == sorted(plate["node_id"][assessed])
    frd = read_frd(tmp_path / "life.frd")
    assert (frd["CYCLES"] == -1).tolist() == (frd["ASSESSED"] == 0).tolist()
    assert frd["ASSESSED"].sum() == assessed.sum()


def test_copies_of_a_node_give_one_row_with_the_shorter_life(plate, tmp_path):
    result = solved(plate)
    copy = result.mesh.copy()
    copy["life_blocks"] = copy["life_blocks"] / 2
    write_exports(replace(result, mesh=result.mesh.merge(copy, merge_points=False)), "csv", tmp_path)
    expected = copy["life_blocks"][np.argsort(copy["node_id"])]
    assert read_csv(tmp_path / "life.csv")["life_blocks"] == pytest.approx(expected, rel=1e-6)


def test_numbers_that_are_not_the_solvers_are_warned_of(plate, tmp_path):
    (found,) = write_exports(solved(holed_plate(T.QUAD, 4)), "csv", tmp_path)
    assert found.code == "export_without_node_numbers"
    assert read_csv(tmp_path / "life.csv")["node"].tolist() == list(range(1, 26))
    twice = plate.merge(plate.translate((40, 0, 0)), merge_points=False)
    (found,) = write_exports(solved(twice), "csv", tmp_path)
    assert found.code == "export_repeated_node_numbers"
    assert len(read_csv(tmp_path / "life.csv")) == twice.n_points


def test_formats_are_named_in_any_usual_way():
    assert export_formats(["FRD, .csv", "frd hwascii"]) == ("frd", "csv", "hwascii")
    with pytest.raises(ff.InputError, match="hwascii"):
        export_formats("hwasci")


def test_the_command_exports_afterwards_and_spares_the_inputs(plate, run, run_json, tmp_path):
    (tmp_path / "life.csv").write_text("150\n-150\n")
    result = ff.life_map(plate, "man-ten", history=tmp_path / "life.csv")
    result.save(tmp_path, report=False)
    assert "is an input" in run("export", tmp_path, "--to", "csv").stderr
    assert (tmp_path / "life.csv").read_text() == "150\n-150\n"
    assert run_json("export", tmp_path, "--to", "frd")["files"] == [str(tmp_path / "life.frd")]
    assert "life.frd" in json.loads((tmp_path / "summary.json").read_text())["files"]
    assert read_frd(tmp_path / "life.frd")["CYCLES"].min() == pytest.approx(result.hotspots[0].life_cycles, rel=1e-5)
