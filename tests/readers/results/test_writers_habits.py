"""What particular writers do to sides, shears, zeros and names."""

import h5py
import numpy as np
import pytest

import fe_fatigue as ff
from fe_fatigue.cli import info
from tests import meshes
from tests.readers.results import files
from tests.readers.results.samples import NAMES, TURN, T, bar, bare, codes, linear, matrices, table, turned


def sheet(path, kind, shape, first_edge):
    """An Exodus file in three coordinates, with a side set on the edge y = 0."""
    grid = meshes.block(kind, (3, 3))
    nodes = table(grid)
    on_edge = grid.points[nodes, 1] == 0
    cells, sides = np.nonzero(on_edge & np.roll(on_edge, -1, axis=1))
    with h5py.File(path, "w") as file:
        file["time_whole"] = [1.0]
        file["coord"] = 20 * grid.points.T
        file.create_dataset("connect1", data=nodes + 1).attrs["elem_type"] = np.bytes_(shape)
        file["name_nod_var"] = np.array([f"stress_{name}" for name in NAMES[:4]], "S33").view("S1").reshape(4, 33)
        for n in range(4):
            file[f"vals_nod_var{n + 1}"] = linear(grid.points)[None, :, n]
        file["elem_ss1"] = cells + 1
        file["side_ss1"] = sides + first_edge
    return path


@pytest.mark.parametrize(
    ("kind", "shape", "first_edge"),
    [
        (T.QUAD, "SHELL4", 3),
        (T.QUAD, "QUAD4", 1),
        (T.TRIANGLE, "TRISHELL3", 3),
        (T.TRIANGLE, "TRI3", 3),
        (T.TRIANGLE, "TRI3", 1),
    ],
)
def test_the_edges_of_exodus_shells(tmp_path, kind, shape, first_edge):
    model = ff.read_model(sheet(tmp_path / "m.e", kind, shape, first_edge))
    (edge,) = model.sets
    assert edge.members.tolist() == np.flatnonzero(model.grid.points[:, 1] == 0).tolist()


@pytest.mark.parametrize("exchanged", [False, True])
def test_a_matrix_with_exchanged_shears_is_put_right(exchanged):
    grid = turned(bar(T.HEXAHEDRON), TURN)
    stress = np.asarray(grid["stress"])
    stored = matrices(stress[:, [0, 1, 2, 3, 5, 4]] if exchanged else stress).reshape(-1, 9)
    model = ff.read_model(bare(grid, S=stored, S_max_principal=np.linalg.eigvalsh(matrices(stress))[:, 2]))
    assert model.stress == pytest.approx(stress)
    assert codes(model) == (["shears_exchanged"] if exchanged else [])


@pytest.mark.parametrize("kind", [T.QUADRATIC_TETRA, T.QUADRATIC_HEXAHEDRON])
def test_real_zeros_stay_zero_at_mid_side_nodes(kind):
    grid = bar(kind)
    stress = linear(grid.points) * (grid.points.sum(1, keepdims=True) >= 20) * (grid.points[:, :1] >= 8)
    stress[0] = 50
    model = ff.read_model(bare(grid, stress=stress), order=NAMES)
    assert np.array_equal(model.stress, stress)
    assert codes(model) == []


def test_arrays_with_the_marks_of_xml_in_their_names(tmp_path):
    grid = bar(T.HEXAHEDRON)
    grid.point_data["NAME"] = np.arange(grid.n_points)
    grid.save(tmp_path / "m.vtu")
    text = (tmp_path / "m.vtu").read_text()
    (tmp_path / "m.vtu").write_text(text.replace('"NAME"', '"R&amp;D &lt;a&gt;"'))
    assert np.array_equal(ff.read_model(tmp_path / "m.vtu").grid.point_data["R&D <a>"], np.arange(grid.n_points))


def test_an_ansys_file_whose_name_is_not_ascii(tmp_path):
    (tmp_path / "Träger").mkdir()
    assert ff.read_model(files.rst(tmp_path / "Träger" / "Größe.rst", bar(T.HEXAHEDRON))).displacement.any()


@pytest.mark.parametrize(("platform", "quoted"), [("linux", "'set:top face'"), ("win32", '"set:top face"')])
def test_a_region_is_quoted_for_the_systems_shell(monkeypatch, platform, quoted):
    monkeypatch.setattr(info.sys, "platform", platform)
    assert (info._quoted("set:top face"), info._quoted("set:top")) == (quoted, "set:top")
