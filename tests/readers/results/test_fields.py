"""Several stress fields on one mesh."""

from dataclasses import replace

import numpy as np
import pytest
import pyvista as pv

import fe_fatigue as ff
from fe_fatigue.readers.results import model as reading
from fe_fatigue.readers.results.fields import read_fields, same_mesh, stress_steps
from tests import meshes
from tests.readers.results import writers
from tests.readers.results.files import listing
from tests.readers.results.samples import NAMES, T, bar, bare, exploded, linear, table, warned


def refusal(function, *arguments):
    with pytest.raises(ff.InputError) as caught:
        function(*arguments)
    return str(caught.value)


def test_each_step_is_read_once_onto_one_grid(tmp_path, monkeypatch):
    path = writers.frd(tmp_path / "m.frd", bar(), [(1, 2.0), (2, 0.0), (3, None), (4, -1e-6)])
    reads = []
    _, source = reading.open_source(path)
    counted = replace(source, read=lambda index: reads.append(index) or source.read(index))
    monkeypatch.setattr(reading, "open_source", lambda _: (path, counted))
    models = read_fields(path, [(4, None), (2, None), (1, "STRESS"), (4, None)])
    assert sorted(reads) == [0, 1, 3]
    for model, factor in zip(models, (-1e-6, 0, 2, -1e-6), strict=True):
        assert model.grid is models[0].grid and model.node_ids is models[0].node_ids and not model.warnings
        assert model.stress == pytest.approx(factor * linear(model.grid.points), rel=1e-5)
    assert [(step.number, step.label) for step in stress_steps(path)] == [(1, "time 1"), (2, "time 2"), (4, "time 4")]
    assert "zero or missing" in refusal(read_fields, path, [(2, None)])
    assert "step 3: no stress" in refusal(read_fields, path, [(1, None), (3, None)])


def test_a_chosen_mode_is_legitimate(tmp_path):
    path = writers.frd(tmp_path / "m.frd", bar(), [(5, 1.0), (9, 2.0)], analysis=2)
    assert [step.mode for step in stress_steps(path)] == [True, True]
    assert not any(model.warnings for model in read_fields(path, [(1, None), (2, None)]))
    assert warned(read_fields(path, [(None, None)])[0], "mode shape")


def test_a_field_that_cannot_show_its_order_takes_that_of_the_others():
    grid = bar(T.HEXAHEDRON, (6, 4, 4))
    x, _, z = np.asarray(grid.points).T
    balanced = np.column_stack([x * z, 0 * x, 0 * x, 0 * x, 0 * x, 72 - z**2 / 2])
    shear = np.tile([0, 0, 0, 0, 0, 1e-5], (len(x), 1))
    mesh = bare(grid, stress_a=balanced[:, writers.SWAPPED], stress_b=shear[:, writers.SWAPPED])
    models = read_fields(mesh, [(None, "stress_b"), (None, "stress_a")])
    assert models[0].stress == pytest.approx(shear) and models[1].stress == pytest.approx(balanced)
    assert not models[0].grid.point_data.keys()


def test_nodal_and_element_arrays_mix():
    grid = bar(T.HEXAHEDRON)
    grid.cell_data["other"] = np.tile([5.0, 0, 0, 0, 0, 0], (grid.n_cells, 1))
    nodal, element = read_fields(grid, [(None, "stress"), (None, "other")])
    assert nodal.stress == pytest.approx(linear(grid.points)) and element.stress[:, 0] == pytest.approx(5)


def series(folder, grids):
    for n, grid in enumerate(grids):
        grid.save(folder / f"{n}.vtu")
    return listing(
        folder / "m.pvd", "Collection", "DataSet", [f'timestep="{n}" file="{n}.vtu"' for n in range(len(grids))]
    )


def test_a_crack_that_opens_in_one_small_step_is_open_in_all(tmp_path):
    shut = exploded(bar(T.HEXAHEDRON, (2, 1, 1)))
    opened = exploded(bar(T.HEXAHEDRON, (2, 1, 1)))
    shut["U"] = np.array(shut.points)
    opened["U"] = 1e-9 * (opened.points + np.repeat([0, 1], 8)[:, None])
    path = series(tmp_path, [shut, opened])
    assert ff.read_model(path, step=1).grid.n_points == 12
    assert [model.grid.n_points for model in read_fields(path, [(1, None), (2, None)])] == [16, 16]


def test_a_mesh_that_changes_between_steps_is_refused(tmp_path):
    path = series(tmp_path, [bar(), bar(shape=(2, 2, 2)), bar().translate([0.5, 0, 0])])
    assert "nodes against" in refusal(read_fields, path, [(1, None), (2, None)])
    assert "moved by up to 0.5" in refusal(read_fields, path, [(1, None), (3, None)])


def test_another_file_in_other_units_and_another_order():
    grid = bar(T.HEXAHEDRON)
    order = np.random.default_rng(0).permutation(grid.n_points)
    other = pv.UnstructuredGrid({T.HEXAHEDRON: np.argsort(order)[table(grid)][::-1]}, grid.points[order] / 1000)
    first = ff.read_model(grid)
    second = same_mesh(first, ff.read_model(meshes.with_stress(other, 2e6 * grid["stress"][order]), units="m-Pa"))
    assert second.grid is first.grid and second.units == first.units
    assert second.stress == pytest.approx(2 * first.stress)
    assert second.reading["order"] == NAMES


def test_another_mesh_is_refused_with_both_files(tmp_path):
    def model(name, grid):
        grid.save(tmp_path / name)
        return ff.read_model(tmp_path / name)

    first = model("a.vtu", bar())
    text = refusal(same_mesh, first, model("b.vtu", bar(shape=(2, 2, 2))))
    assert "a.vtu" in text and "b.vtu" in text and "nodes" in text
    assert "lies 0.1 mm" in refusal(same_mesh, first, model("c.vtu", bar().translate([0.1, 0, 0])))
