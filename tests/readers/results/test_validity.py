"""What a file shows about its own stress: other steps, other arrays, and its names."""

import warnings

import h5py
import numpy as np
import pytest
import pyvista as pv

import fe_fatigue as ff
from fe_fatigue.readers.results.formats.child import in_child
from tests import meshes
from tests.readers.results import writers
from tests.readers.results.files import rst
from tests.readers.results.samples import NAMES, T, bar, bare, exploded, linear, matrices, refusal, table, warned


def von_mises(stress):
    deviator = matrices(stress) - np.eye(3) * stress[:, :3].mean(1)[:, None, None]
    return np.sqrt(1.5 * (deviator**2).sum((1, 2)))


@pytest.mark.parametrize("name", ["PEEQ", "PE", "Equivalent_Plastic_Strain", "eff_plastic_strain", "eqps", "EPPL"])
def test_plastic_strain_is_noticed_unless_it_is_zero(name):
    grid = bar()
    grid.cell_data[name] = np.zeros(grid.n_cells)
    grid.cell_data["plastic_modulus"] = grid.cell_data["pressure"] = np.ones(grid.n_cells)
    assert not ff.read_model(grid).warnings
    grid.cell_data[name][3] = 0.004
    assert warned(ff.read_model(grid), f"'{name}' reaches 0.004")


@pytest.mark.parametrize("scalars", [False, True])
def test_a_total_strain_shows_yielding(scalars):
    grid = bar(T.HEXAHEDRON, (12, 2, 2))
    x = np.asarray(grid.points[:, 0])
    grid = meshes.with_stress(grid, np.outer(10 * x, [1, 0, 0, 0, 0, 0]))
    elastic = np.outer(10 * x / 2e5, [1, -0.3, -0.3, 0, 0, 0]) + np.outer(x**2 / 1e5, [1, 1, 1, 0, 0, 0])  # and heated
    plastic = np.outer(np.where(x > 20, 1.3 * 10 * x / 2e5, 0), [1, -0.5, -0.5, 0, 0, 0]) / 1.5
    for strain, yielded in ((elastic, False), (elastic + plastic, True)):
        grid.point_data.update({f"strain_{c}": strain[:, n] for n, c in enumerate(NAMES)} if scalars else {"E": strain})
        assert warned(ff.read_model(grid), "is 2 times the elastic one") == yielded
        assert warned(ff.read_model(grid), "plastic") == yielded
    grid.cell_data["block"] = grid.cell_centers().points[:, 0] // 21
    assert not warned(ff.read_model(grid), "plastic")


@pytest.mark.parametrize(
    ("name", "words", "cure"),
    [
        ("Stress [Pa]", "says Pa", {"units": "mm-Pa"}),
        ("stress_increment", "says 'increment'", {"stress": "stress_increment"}),
        ("-stress", "says '-'", {"stress": "-stress"}),
        ("stress_gauss", "says Gauss points", None),
        ("stress_mandel", "may be √2 times", None),
    ],
)
def test_words_in_the_stresss_name(name, words, cure):
    mesh = bare(bar(), **{name: bar()["stress"]})
    assert warned(ff.read_model(mesh, order=NAMES), words)
    assert cure is None or not ff.read_model(mesh, order=NAMES, **cure).warnings


def test_a_flat_model_that_deflects_is_a_shell():
    grid = meshes.block(T.QUAD, (4, 4))
    grid.points *= 20
    x, y, _ = np.asarray(grid.points).T
    grid = meshes.with_stress(grid, np.outer(x, [1, 0, 0, 0, 0, 0]))
    grid["U"] = np.column_stack([x / 1000, 0 * x, 3 + y / 10])  # moved and tilted, but not bent
    assert not ff.read_model(grid).warnings
    grid["U"][:, 2] += x**2 / 1000
    assert warned(ff.read_model(grid), "shell in bending")


def test_one_value_for_each_element_is_noticed_at_its_nodes():
    pieces = exploded(bar(T.HEXAHEDRON))
    assert not warned(ff.read_model(pieces), "one value for each element")
    pieces["stress"][:] = np.repeat(linear(pieces.cell_centers().points), 8, axis=0)
    assert warned(ff.read_model(pieces), "one value for each element")


def test_a_nodal_stress_that_is_only_the_mean_of_the_elements():
    grid = bar(T.HEXAHEDRON)
    grid.cell_data["stress"] = linear(grid.cell_centers().points)
    assert not ff.read_model(grid).warnings
    grid.point_data["stress"][:] = grid.cell_data_to_point_data().point_data["stress"]
    assert warned(ff.read_model(grid), "only the mean")


@pytest.mark.parametrize("factor", [1, 2**0.5, 2])
@pytest.mark.parametrize("name", ["von_Mises", "principal_stress"])
def test_scaled_shears_are_put_right_by_a_stored_invariant(factor, name):
    grid = bar()
    true = np.array(grid["stress"])
    grid[name] = von_mises(true) if name == "von_Mises" else np.linalg.eigvalsh(matrices(true))
    grid["stress"][:, 3:] *= factor
    model = ff.read_model(grid)
    assert model.stress == pytest.approx(true) and warned(model, "scaled back") == (factor != 1)


def test_a_von_mises_stress_that_contradicts_the_tensor():
    grid = bar()
    grid["Mises"] = 1.05 * von_mises(grid["stress"])  # as averaging leaves it
    assert not ff.read_model(grid).warnings
    grid["Mises"] = 2 * von_mises(grid["stress"])
    assert warned(ff.read_model(grid), "0.5 times the von Mises")


def test_names_that_equilibrium_contradicts():
    grid = bar(T.HEXAHEDRON, (6, 4, 4))
    x, _, z = np.asarray(grid.points).T
    stress = np.column_stack([x * z, 0 * x, 0 * x, 0 * x, 0 * x, 72 - z**2 / 2])
    assert not ff.read_model(meshes.with_stress(grid, stress)).warnings
    assert warned(ff.read_model(meshes.with_stress(grid, stress[:, writers.SWAPPED])), "--order xx,yy,zz,xy,xz,yz")


def test_the_names_of_vtks_exodus_writer_are_not_believed(tmp_path):
    path = writers.exodus(tmp_path / "m.e", bar(T.HEXAHEDRON), hdf5=True)
    with h5py.File(path, "a") as file:
        file.attrs["title"] = np.bytes_("Created by vtkExodusIIWriter, today")
        labels = [f"stress{name}" for name in ("XX", "XY", "XZ", "YY", "YZ", "ZZ")]
        file["name_nod_var"][:] = np.array(labels, "S33").view("S1").reshape(6, 33)
    model = ff.read_model(path, order=NAMES)
    assert model.stress == pytest.approx(2 * linear(model.grid.points))


def warns(path):
    warnings.warn("a record was skipped", stacklevel=1)
    warnings.warn("old code", DeprecationWarning, stacklevel=1)
    return path.name


def test_a_childs_warnings_come_back(tmp_path):
    (path := tmp_path / "m").write_text("1")
    assert in_child(warns, path, "it") == ("m", ("The library that reads it warns: a record was skipped",))


def test_ansys_stress_that_was_not_extrapolated(tmp_path):
    library = pytest.importorskip("ansys.mapdl.reader.rst")
    path = rst(tmp_path / "m.rst", bar(T.HEXAHEDRON))
    words = np.fromfile(path, "<i4")
    with warnings.catch_warnings(action="ignore"):
        key = library.Result(path)._resultheader["rpointers"][0] + 2 + 15
    for value in (0, 1):
        words[key] = value
        words.tofile(path)
        assert warned(ff.read_model(path), "Gauss") == (value == 0)


def test_a_more_stressed_step_is_named_but_a_ramp_is_not(tmp_path):
    path = writers.frd(tmp_path / "m.frd", bar(), [(1, 0.5), (2, 3.0), (3, 1.0)])
    assert warned(ff.read_model(path), "step 2 (time 2) is 3 times as high")
    assert not ff.read_model(path, step=3).warnings
    assert not ff.read_model(writers.frd(path, bar(), [(1, 0.0), (2, 0.5), (3, 1.0)])).warnings
    assert warned(ff.read_model(writers.frd(path, bar(), [(1, -0.9), (2, 1.0)])), "Of 2 steps")


def test_a_static_step_comes_before_a_mode(tmp_path):
    path = writers.frd(tmp_path / "m.frd", bar(), [(1, 1.0), (2, 50.0)])
    path.write_text(path.read_text().replace(f"{0:22d}{2:5d}", f"{2:22d}{2:5d}"))
    model = ff.read_model(path)
    assert model.reading["step"] == 1 and not warned(model, "arbitrary scale")
    assert warned(ff.read_model(path, step=2), "arbitrary scale")


def test_a_buckling_run_opens_with_its_static_state(tmp_path):
    path = writers.frd(tmp_path / "m.frd", bar(), [(0, 1.0), (3, 50.0)], analysis=4)
    assert ff.read_model(path).reading["step"] == 1 and warned(ff.read_model(path, step=2), "arbitrary scale")


def test_an_exodus_run_goes_on_in_following_files(tmp_path):
    first = writers.exodus(tmp_path / "out.e", bar(T.HEXAHEDRON))
    writers.exodus(tmp_path / "out.e-s002", bar(T.HEXAHEDRON, (4, 4, 4)))
    writers.exodus(tmp_path / "other.e-s003", bar(T.HEXAHEDRON, (2, 2, 2)))
    assert [ff.read_model(first, step=step).grid.n_cells for step in (3, None)] == [12, 64]


def scaled(grid, factor):
    return meshes.with_stress(grid.copy(), factor * grid["stress"])


def test_steps_that_are_blocks_of_several_parts():
    left = bar()
    right = bar().translate([50, 0, 0])
    steps = pv.MultiBlock([pv.MultiBlock([scaled(left, n), scaled(right, n)]) for n in (1, 2)])
    model = ff.read_model(steps)
    assert (model.reading["steps"], model.grid.n_cells) == (2, 2 * left.n_cells)


def test_steps_inside_the_blocks_of_vtkhdf(tmp_path):
    grid = bar(T.HEXAHEDRON)
    with h5py.File(tmp_path / "m.vtkhdf", "w") as file:
        root = file.create_group("VTKHDF", track_order=True)
        root.attrs.update(Type=np.bytes_("MultiBlockDataSet"), Version=[2, 2])
        block = root.create_group("part")
        block.attrs.update(Type=np.bytes_("UnstructuredGrid"), Version=[2, 2])
        root.create_group("Assembly", track_order=True)["part"] = h5py.SoftLink("/VTKHDF/part")
        block.update(
            NumberOfPoints=[36], NumberOfCells=[12], NumberOfConnectivityIds=[96], Points=np.array(grid.points)
        )
        block.update(Types=grid.celltypes, Offsets=8 * np.arange(13), Connectivity=table(grid).ravel())
        block["PointData/stress"] = np.vstack([grid["stress"], 2 * grid["stress"]])
        steps = block.create_group("Steps")
        steps.attrs["NSteps"] = 2
        steps.update(dict.fromkeys(("PartOffsets", "PointOffsets", "CellOffsets", "ConnectivityIdOffsets"), (0, 0)))
        steps.update({"Values": [0.5, 1.0], "NumberOfParts": [1, 1], "PointDataOffsets/stress": [0, 36]})
    assert ff.read_model(tmp_path / "m.vtkhdf", order=NAMES).stress == pytest.approx(2 * grid["stress"])


def test_a_series_file_and_a_partitioned_collection(tmp_path):
    grid = bar(T.HEXAHEDRON)
    for n in (1, 2):
        scaled(grid, n).save(tmp_path / f"{n}.vtu")
        grid.extract_cells(range(6), invert=n > 1).save(tmp_path / f"part{n}.vtu")
    (series := tmp_path / "m.vtu.series").write_text('{"files":[{"name":"2.vtu","time":1},{"name":"1.vtu","time":0}]}')
    assert ff.read_model(series).stress == pytest.approx(2 * grid["stress"])
    (tmp_path / "m.vtpc").write_text(
        '<VTKFile type="vtkPartitionedDataSetCollection"><vtkPartitionedDataSetCollection><Partitions index="0">'
        '<DataSet index="0" file="part1.vtu"/><DataSet index="1" file="part2.vtu"/>'
        "</Partitions></vtkPartitionedDataSetCollection></VTKFile>"
    )
    assert ff.read_model(tmp_path / "m.vtpc").grid.n_points == grid.n_points


@pytest.mark.parametrize(
    ("one", "other"),
    [("stress_{} @ F=1", "stress_{} @ F=-1"), ("S{}+", "S{}-"), ("ipt01_stress_{}", "ipt02_stress_{}")],
)
def test_scalars_that_differ_in_a_sign_are_different_tensors(one, other):
    grid = bar()
    columns = list(zip(NAMES, np.asarray(grid["stress"]).T, strict=True))
    mesh = bare(grid, **{form.format(c): n * v for form, n in ((one, 1), (other, -2)) for c, v in columns})
    assert "several arrays" in refusal(mesh)
    for form, factor in ((one, 1), (other, -2)):
        assert ff.read_model(mesh, stress=form.format("yz")).stress == pytest.approx(factor * grid["stress"])


def test_a_name_with_another_sign_is_not_taken():
    grid = bar()
    mesh = bare(grid, **{"stress F=1": grid["stress"]})
    assert "no array" in refusal(mesh, stress="stress F=-1")
    mesh["stress F=-1"] = -grid["stress"]
    assert "several arrays" in refusal(mesh)


def test_rows_and_halves_of_a_tensor_are_joined():
    grid = bar()
    stress = np.asarray(grid["stress"])
    rows = bare(grid, **{f"stress[{n}]": matrices(stress)[:, n] for n in range(3)})
    assert ff.read_model(rows).stress == pytest.approx(stress)
    halves = bare(grid, **{"stress[0]": stress[:, :3], "stress[1]": stress[:, 3:]})
    assert ff.read_model(halves, stress="stress[0],stress[1]", order=NAMES).stress == pytest.approx(stress)


@pytest.mark.parametrize(
    ("name", "words"), [("d3plot", "ParaView"), ("job.fil", "ODB2VTK"), ("stress.txt", "file.rst"), ("m.f06", ".op2")]
)
def test_a_format_that_is_not_read_is_not_called_damaged(tmp_path, name, words):
    (tmp_path / name).write_text("Node Number\tStress\n1\t5\n")
    assert words in refusal(tmp_path / name) and "damaged" not in refusal(tmp_path / name).replace(str(tmp_path), "")


def test_nastrans_hdf5(tmp_path):
    with h5py.File(tmp_path / "m.h5", "w") as file:
        file.create_group("NASTRAN/RESULT")
    assert ".op2" in refusal(tmp_path / "m.h5")
