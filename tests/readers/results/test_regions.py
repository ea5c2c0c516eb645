"""Materials, blocks and named sets, and the stress where materials meet."""

import h5py
import meshio
import numpy as np
import pytest
import pyvista as pv

import fe_fatigue as ff
from fe_fatigue.readers.results.fields import read_fields
from fe_fatigue.readers.results.raw import Field, RawCells, RawResult, Source, labels
from tests import meshes
from tests.readers.results import writers
from tests.readers.results.files import FILES, as_meshio
from tests.readers.results.samples import NAMES, T, bar, bare, exploded, linear, table, warned


def members(model, kind, name):
    (found,) = (own for own in model.sets if (own.kind, own.name) == (kind, name))
    return found


def layered(kind, name, ratio):
    """Two layers under one strain, with a stress for each cell. The upper is `ratio` times as stiff."""
    grid = bare(bar(kind, (4, 4, 2)))
    upper = grid.cell_centers().points[:, 1] > 6
    grid.cell_data[name] = np.where(upper, 7, 3)
    grid.cell_data["stress"] = np.outer(np.where(upper, ratio, 1), [100.0, 0, 0, 0, 0, 0])
    return grid


def stress_by_cell(model):
    return model.stress[table(model.grid), 0]


@pytest.mark.parametrize("kind", [T.HEXAHEDRON, T.QUADRATIC_TETRA])
@pytest.mark.parametrize("name", ["MaterialIDs", "block_id"])
def test_each_material_keeps_its_own_stress(kind, name):
    grid = layered(kind, name, 3)
    model = ff.read_model(grid)
    assert stress_by_cell(model) == pytest.approx(grid["stress"][:, :1] + 0 * table(grid))
    assert np.array_equal(model.twins[table(model.grid)], table(grid))
    assert np.array_equal(model.node_ids, model.twins) and model.grid.points[grid.n_points :, 1] == pytest.approx(6)
    assert model.material_array == (name if name == "MaterialIDs" else "")


def test_a_nodal_stress_that_materials_share_is_queried_where_it_is_high():
    grid = layered(T.HEXAHEDRON, "material", 3).cell_data_to_point_data(pass_cell_data=True)
    grid.point_data.remove("material")
    assert warned(ff.read_model(grid), "reaches 67% of the peak")
    grid.cell_data["stress"][:] = 100  # the elements show that nothing jumps
    assert not warned(ff.read_model(grid), "Materials share")
    grid.cell_data.remove("stress")
    assert warned(ff.read_model(grid), "Materials share")
    grid["stress"][0] *= 10
    assert not warned(ff.read_model(grid), "Materials share")


def test_stress_at_element_nodes_is_preferred_where_materials_meet():
    grid = layered(T.HEXAHEDRON, "family", 3)
    cells = RawCells.from_blocks([(T.HEXAHEDRON, table(grid))])
    own = np.repeat(grid["stress"], 8, axis=0)
    fields = [
        Field("SIGM_NOEU", np.array(grid.cell_data_to_point_data()["stress"]), "node", tuple(NAMES)),
        Field("SIGM_ELNO", own, "element-node", tuple(NAMES)),
        labels("family", grid["family"]),
    ]
    source = Source(lambda _: RawResult(np.array(grid.points), cells, fields))
    assert stress_by_cell(ff.read_model(source)).ravel() == pytest.approx(own[:, 0])
    assert warned(ff.read_model(source, stress="SIGM_NOEU"), "Materials share")
    own[:] = own[0]
    assert ff.read_model(source).reading["arrays"] == ["SIGM_NOEU"]


def test_materials_that_share_nodes_are_one_body(tmp_path, run_json):
    layered(T.HEXAHEDRON, "material", 3).save(tmp_path / "m.vtu")
    assert len(run_json("info", tmp_path / "m.vtu")["regions"]["bodies"]) == 1


def test_blocks_with_a_smooth_stress_are_not_split():
    grid = layered(T.HEXAHEDRON, "block_id", 1)
    grid.cell_data["stress"][:, 0] = grid.cell_centers().points[:, 1] - 5  # bending, steep across the interface
    assert ff.read_model(grid).twins is None


def test_one_field_that_jumps_splits_all():
    grid = layered(T.HEXAHEDRON, "part", 1)
    grid.cell_data["other"] = layered(T.HEXAHEDRON, "part", 2)["stress"]
    smooth, other = read_fields(grid, [(None, "stress"), (None, "other")])
    assert smooth.stress[:, 0] == pytest.approx(100) and set(other.stress[:, 0]) == {100, 200}


def test_mid_sides_are_filled_from_their_own_material():
    grid = layered(T.QUADRATIC_HEXAHEDRON, "material", 3)
    pieces = exploded(grid)
    stress = np.repeat(grid["stress"][:, None], 20, axis=1)
    stress[:, 8:] = np.nan
    pieces["stress"] = stress.reshape(-1, 6)
    pieces.cell_data["material"] = grid["material"]
    assert stress_by_cell(ff.read_model(pieces)) == pytest.approx(grid["stress"][:, :1] + 0 * table(grid))


def test_a_split_grid_that_was_saved_is_split_again_alike(tmp_path):
    model = ff.read_model(layered(T.TETRA, "block", 3))
    saved = meshes.with_stress(model.grid.copy(), model.stress)
    saved["node_id"] = model.node_ids
    saved.save(tmp_path / "map.vtu")
    again = ff.read_model(tmp_path / "map.vtu")
    assert np.array_equal(again.twins, model.twins) and np.array_equal(table(again.grid), table(model.grid))
    assert again.stress == pytest.approx(model.stress)


@pytest.mark.parametrize("suffix", [None, ".vtm"])
def test_blocks_of_a_multiblock(tmp_path, suffix):
    grid = bar(T.HEXAHEDRON)
    source = pv.MultiBlock({"hub": grid.extract_cells([0, 1]), "rim": grid.extract_cells([0, 1], invert=True)})
    if suffix:
        source.save(tmp_path / "m.vtm")
        source = tmp_path / "m.vtm"
    model = ff.read_model(source)
    assert model.grid.cell_data["block"].tolist() == [1] * 2 + [2] * 10 and model.twins is None
    assert members(model, "block", "hub").members.tolist() == [0, 1]


@pytest.mark.parametrize("name", ["ascii.frd", "binary.frd"])
def test_calculix_materials(tmp_path, name):
    model = ff.read_model(FILES[name](tmp_path / name, bar()))
    assert model.material_array == "material" and set(model.grid.cell_data["material"]) == {1}


def test_calculix_material_names(tmp_path):
    path = writers.frd(tmp_path / "m.frd", bar(T.HEXAHEDRON), header="MAT   12STEEL")
    path.write_text(path.read_text().replace(f" -1{3:10d}    1    0    1", f" -1{3:10d}    1    0   12"))
    assert members(ff.read_model(path), "material", "STEEL").members.tolist() == [2]


def test_exodus_blocks_and_sets(tmp_path):
    grid = bar(T.QUADRATIC_HEXAHEDRON)
    path = writers.exodus(tmp_path / "m.e", grid, hdf5=True)
    with h5py.File(path, "a") as file:
        file["eb_prop1"] = [10, 20]
        file["node_ns1"] = [1, 5]
        file["elem_ss1"] = [1]
        file["side_ss1"] = [1]
        file["eb_names"] = np.array(["", "rim"], "S33").view("S1").reshape(2, 33)
    model = ff.read_model(path)
    assert model.grid.cell_data["block"].tolist() == [10] * 2 + [20] * 10
    assert len(members(model, "block", "rim").members) == 10
    assert members(model, "set", "nodeset_1").members.tolist() == [0, 4]
    assert set(members(model, "set", "sideset_1").members) == set(table(grid)[0, [0, 1, 5, 4, 8, 17, 12, 16]])


def test_med_groups(tmp_path):
    path = writers.med(tmp_path / "m.med", bar(T.TETRA))
    with h5py.File(path, "a") as file:
        state = next(iter(file["ENS_MAA/part"].values()))
        state["MAI/TE4/FAM"] = [-1] * 2 + [0] * 70
        state["MAI/TR3/FAM"] = [-2, 0]
        for number, name in ((-1, "HUB"), (-2, "FIXED")):
            file[f"FAS/part/ELEME/{name}/GRO/NOM"] = np.array([name], "S80").view("i1")
            file[f"FAS/part/ELEME/{name}"].attrs["NUM"] = number
    model = ff.read_model(path)
    assert members(model, "set", "HUB").members.tolist() == [0, 1]
    face = members(model, "set", "FIXED")
    assert not face.of_cells and set(face.members) == set(table(model.grid)[0, :3])


@pytest.mark.parametrize("version", ["2.2", "4.1"])
def test_gmsh_physical_groups(tmp_path, version):
    mesh = as_meshio(bar(T.HEXAHEDRON))
    mesh.cell_data = {"gmsh:physical": [np.full(12, 5)], "gmsh:geometrical": [np.full(12, 1)]}
    mesh.point_data["gmsh:dim_tags"] = np.tile([3, 1], (len(mesh.points), 1))
    mesh.field_data = {"steel": np.array([5, 3])}
    meshio.gmsh.write(tmp_path / "m.msh", mesh, fmt_version=version)
    model = ff.read_model(tmp_path / "m.msh")
    assert set(model.grid.cell_data["physical"]) == {5} and len(members(model, "physical", "steel").members) == 12


def test_sets_follow_the_points_that_are_dropped():
    mesh = as_meshio(bar(T.HEXAHEDRON))
    stress = np.vstack([mesh.point_data["stress"][:1], mesh.point_data["stress"]])
    cells = [("hexahedron", mesh.cells[0].data + 1)]
    source = meshio.Mesh(np.vstack([[99, 99, 99], mesh.points]), cells, {"stress": stress}, point_sets={"top": [0, 3]})
    model = ff.read_model(source)
    assert model.stress[members(model, "set", "top").members] == pytest.approx(linear(mesh.points[2:3]))


def test_info_lists_what_can_be_typed(tmp_path, run, run_json):
    left = bar(T.HEXAHEDRON)
    left.cell_data["material"] = np.full(12, 4)
    pv.MultiBlock({"left arm": left, "right": left.translate([50, 0, 0])}).save(tmp_path / "m.vtm")
    regions = run_json("info", tmp_path / "m.vtm")["regions"]
    assert [(body["region"], body["centre"]) for body in regions["bodies"]] == [
        ("body:1", [12, 6, 6]),
        ("body:2", [62, 6, 6]),
    ]
    assert regions["materials"] == [{"region": "material:4", "cells": 24}]
    assert "'block:left arm'  (12 cells)" in run("info", tmp_path / "m.vtm").stdout
