"""Finding the stress, the order of its columns, the step and the units."""

import meshio
import numpy as np
import pytest
import pyvista as pv

import fe_fatigue as ff
from tests import meshes
from tests.readers.results.samples import NAMES, T, bar, bare, linear, matrices, refusal, table, turned, warned

SWAPPED = [0, 1, 2, 3, 5, 4]
VOIGT = [0, 1, 2, 4, 5, 3]
UPPER = [0, 3, 5, 1, 4, 2]


@pytest.fixture(scope="module")
def plate():
    """A hole in a plate that lies askew, so that all six components count."""
    return turned(meshes.holed_plate(T.QUADRATIC_HEXAHEDRON, 8, layers=2))


@pytest.mark.parametrize(
    "form",
    ["stress_{}", "Stress {} component", "S{}", "sigma_{}", "cauchy_stress_{}", "SI{}", "stress_{}_nodal", "S.S{}"],
)
@pytest.mark.parametrize("labels", ["xx yy zz xy yz xz", "XX YY ZZ YX ZY ZX", "11 22 33 12 23 13", "00 11 22 01 12 02"])
def test_a_scalar_for_each_component(form, labels):
    grid = bar()
    arrays = {f"strain_{name}": grid["stress"][:, 0] for name in NAMES}
    arrays |= {form.format(label): grid["stress"][:, n] for n, label in reversed(list(enumerate(labels.split())))}
    model = ff.read_model(bare(grid, **arrays))
    assert np.array_equal(model.stress, grid["stress"])
    assert not model.warnings


@pytest.mark.parametrize("name", ["S", "STRESS", "Nodal Stress", "sigma", "Stress_Tensor", "my_stress", "stress_"])
def test_the_stress_is_found_among_its_lookalikes(name):
    grid = bar()
    matrix = matrices(grid["stress"]).reshape(-1, 9)
    others = dict.fromkeys(["E", "strain", "TOSTRAIN", "deviatoric_stress", "backstress", "stress_error"], 2 * matrix)
    others |= dict.fromkeys(["Principal Stress", "S_Principal", "U"], matrix[:, :3])
    model = ff.read_model(bare(grid, **others, **{name: matrix}))
    assert np.array_equal(model.stress, grid["stress"])
    assert model.reading["arrays"] == [name]


@pytest.mark.parametrize(
    "labels",
    [
        "sigma_x sigma_y sigma_z tau_xy tau_yz tau_zx",
        "sx sy sz txy tyz txz",
        "oxx oyy ozz txy tyz txz",
        "X-stress Y-stress Z-stress XY-stress YZ-stress ZX-stress",
        "stress_0 stress_1 stress_2 stress_3 stress_4 stress_5",
    ],
)
def test_other_habits_of_naming_scalars(plate, labels):
    arrays = {label: plate["stress"][:, n] for n, label in reversed(list(enumerate(labels.split())))}
    assert np.array_equal(ff.read_model(bare(plate, **arrays)).stress, plate["stress"])


@pytest.mark.parametrize("columns", [list(range(6)), SWAPPED, VOIGT, UPPER])
def test_the_order_of_a_solved_part_is_found_or_named_among_the_doubts(examples, columns):
    axle = turned(pv.read(examples / "demo/axle.vtu"))
    model = ff.read_model(bare(axle, stress=axle["stress"][:, columns]))
    assert np.array_equal(model.stress, axle["stress"]) or warned(model, ",".join(NAMES[n] for n in columns))


def test_the_vectors_that_vtks_exodus_reader_makes_of_a_tensors_scalars():
    grid = bar()
    xx, yy, zz, xy, yz, xz = np.array(grid["stress"]).T
    rest = {"stress_yy": yy, "stress_zz": zz, "stress_yz": yz}
    for arrays in ({"stress_x": np.c_[xx, xy, xz]}, {"stress_zx": xz, "stress_x": np.c_[xx, xy, 0 * xz]}):
        assert np.array_equal(ff.read_model(bare(grid, **arrays, **rest)).stress, grid["stress"])


def test_one_stress_stored_as_a_vector_and_as_a_tensor():
    grid = bar()
    both = bare(grid, CAUCHY_STRESS_VECTOR=grid["stress"], CAUCHY_STRESS_TENSOR=matrices(grid["stress"]).reshape(-1, 9))
    assert np.array_equal(ff.read_model(both).stress, grid["stress"])


@pytest.mark.parametrize(("prefix", "found"), [("SI", True), ("S", True), ("EP", False), ("", False)])
def test_an_array_of_any_name_is_known_by_its_components_names(prefix, found):
    grid = bare(bar(), resu=bar()["stress"])
    for column, name in enumerate(NAMES):
        grid.GetPointData().GetArray("resu").SetComponentName(column, prefix + name.upper())
    assert np.array_equal(ff.read_model(grid).stress, grid["resu"]) if found else "--stress" in refusal(grid)


def test_whole_numbers_do_not_overflow():
    grid = bare(bar(T.HEXAHEDRON), stress=np.tile(np.int32([65536, 0, 0, 0, 0, 0]), (36, 1)))
    assert ff.read_model(grid).stress[0].tolist() == [65536, 0, 0, 0, 0, 0]


def test_a_plane_model_has_its_shear_in_its_plane():
    grid = bar(T.QUAD)
    model = ff.read_model(bare(grid, stress=np.tile([100.0, 10, 0, 0, 0, 40], (grid.n_points, 1))))
    assert (model.stress[0].tolist(), warned(model, "--order")) == ([100, 10, 0, 40, 0, 0], True)


def test_a_strain_is_never_taken():
    grid = bar()
    strained = bare(grid, strain=grid["stress"], E=grid["stress"])
    assert "no stress tensor" in refusal(strained)
    assert "is a strain" in refusal(strained, stress="E")


def test_the_user_chooses_among_equals():
    grid = bar()
    both = bare(grid, stress_bending=grid["stress"], stress_torsion=2 * grid["stress"], mises=grid["stress"][:, 0])
    assert "'stress_bending', 'stress_torsion'" in refusal(both)
    assert np.array_equal(ff.read_model(both, stress="stress_torsion", order=NAMES).stress, 2 * grid["stress"])
    assert "Did you mean 'stress_torsion'" in refusal(both, stress="stres_torsion")
    assert "not a tensor" in refusal(both, stress="mises")


def test_component_names_give_the_order_and_extra_columns_are_ignored():
    grid = bar()
    named = bare(grid, S=np.column_stack([grid["stress"][:, SWAPPED], grid["stress"][:, 0]]))
    for column, label in enumerate(["S11", "S22", "S33", "S12", "S13", "S23", "Mises"]):
        named.GetPointData().GetArray("S").SetComponentName(column, label)
    model = ff.read_model(named)
    assert np.array_equal(model.stress, grid["stress"])
    assert (model.reading["order"], model.warnings) == (["xx", "yy", "zz", "xy", "xz", "yz"], ())
    assert warned(ff.read_model(named, order=NAMES), "overrides")


@pytest.mark.parametrize("columns", [list(range(6)), SWAPPED, VOIGT, UPPER])
def test_the_model_itself_shows_the_order(plate, columns):
    model = ff.read_model(bare(plate, stress=plate["stress"][:, columns]))
    assert np.array_equal(model.stress, plate["stress"])
    assert warned(model, "--order") == (columns != list(range(6)))


@pytest.mark.parametrize("columns", [list(range(6)), SWAPPED])
def test_the_free_surface_shows_the_order_where_equilibrium_cannot(columns):
    rod = bar(T.HEXAHEDRON, (8, 4, 4))
    rod = turned(meshes.with_stress(rod, np.outer(100 + rod.points[:, 0], [1, 0, 0, 0, 0, 0])))  # under its own weight
    model = ff.read_model(bare(rod, stress=rod["stress"][:, columns]))
    assert np.array_equal(model.stress, rod["stress"])
    assert "traction" in model.reading["order_from"]


@pytest.mark.parametrize("columns", [list(range(6)), SWAPPED, VOIGT])
def test_a_stored_principal_stress_shows_the_order(columns):
    grid = bar()
    largest = np.linalg.eigvalsh(matrices(grid["stress"]))[:, 2]
    model = ff.read_model(bare(grid, stress=grid["stress"][:, columns], Major_Principal_Stress=largest))
    assert np.array_equal(model.stress, grid["stress"])
    assert not model.warnings


def test_an_open_order_is_named_only_if_it_would_change_the_life():
    grid = bar(T.HEXAHEDRON)
    doubtful = bare(grid, stress=np.tile([100.0, 10, 0, 5, 40, 0], (grid.n_points, 1)))
    assert warned(ff.read_model(doubtful), "Give --order")
    assert not ff.read_model(doubtful, order="xx,yy,zz,xy,xz,yz").warnings
    assert ff.read_model(doubtful, order="xx,yy,zz,xy,xz,yz").stress[0].tolist() == [100, 10, 0, 5, 0, 40]
    assert not ff.read_model(bare(grid, stress=np.tile([100.0, 10, 0, 5, 0, 0], (grid.n_points, 1)))).warnings


@pytest.mark.parametrize(
    ("order", "words"),
    [("xx,yy,zz", "names 3"), ("xx,xx,zz,xy,yz,xz", "once"), ("a,b,c,d,e,f", "once"), (5, "takes components")],
)
def test_bad_orders(order, words):
    assert words in refusal(bar(), order=order)


@pytest.mark.parametrize(
    "columns", [[0, 1, 3], [0, 3, 1], [0, 1, 2, 3], [0, 1, 3, 2, 2, 2], [0, 3, 3, 1], [0, 3, 3, 1, 2, 2, 2, 2, 2]]
)
def test_plane_layouts(columns):
    grid = meshes.holed_plate(T.QUADRATIC_TRIANGLE, 8)
    assert np.array_equal(ff.read_model(bare(grid, stress=grid["stress"][:, columns])).stress, grid["stress"])


def test_nine_columns_must_be_symmetric():
    grid = bar()
    assert "symmetric" in refusal(bare(grid, stress=np.column_stack([grid["stress"], grid["stress"][:, :3]])))


def test_openradioss_is_distrusted(plate):
    model = ff.read_model(bare(plate, **{"3DELEM_Stress": matrices(plate["stress"][:, SWAPPED]).reshape(-1, 9)}))
    assert np.array_equal(model.stress, plate["stress"])
    assert warned(model, "OpenRadioss")


def test_missing_components_are_refused_until_the_user_calls_them_zero():
    grid = bar()
    partial = bare(grid, **{f"stress_{name}": grid["stress"][:, NAMES.index(name)] for name in ("xx", "yy", "xy")})
    assert "lacks zz, yz, xz" in refusal(partial)
    model = ff.read_model(partial, order="xx,yy,xy")
    assert np.array_equal(model.stress, grid["stress"] * [1, 1, 0, 1, 0, 0])
    upright = bare(bar(T.QUAD), CAUCHY_STRESS_VECTOR=bar(T.QUAD)["stress"][:, :3]).rotate_x(90)
    assert "lacks zz, xz" in refusal(upright)


def test_the_last_step_that_is_not_zero_is_read():
    grid = bar()
    steps = pv.MultiBlock([meshes.with_stress(bare(grid), factor * grid["stress"]) for factor in (0, 1, 2, 0)])
    model = ff.read_model(steps)
    assert (model.reading["step"], model.stress[0, 0], warned(model, "all zero")) == (3, 1800, True)
    assert ff.read_model(steps, step=2).stress[0, 0] == 900
    assert "step 1: the stress 'stress' is zero" in refusal(steps, step=1)
    for step in (0, 5, 1.5, True):
        assert "from 1 to 4" in refusal(steps, step=step)
    assert "zero" in refusal(steps[0])


def test_units_come_from_the_option_then_the_file_then_the_default():
    grid = bar()
    assert (str(ff.read_model(grid).units), ff.read_model(grid).units_from) == ("mm-MPa", "default")
    for stated in (["in-ksi"], np.frombuffer(b"in-ksi", np.uint8)):
        grid.field_data["fe_fatigue_units"] = stated
        assert (str(ff.read_model(grid).units), ff.read_model(grid).units_from) == ("in-ksi", "file")
    model = ff.read_model(grid, units="m-Pa")
    assert (str(model.units), model.units_from, warned(model, "overrides")) == ("m-Pa", "option", True)


def test_an_absurd_size_is_refused_unless_the_units_are_given():
    grid = bar()
    for factor in (1e-3, 1e5):
        assert "--units" in refusal(grid.scale(factor))
        assert not ff.read_model(grid.scale(factor), units="mm-MPa").warnings
    assert warned(ff.read_model(grid.scale(0.1)), "--units")


def test_meshes_in_memory_are_never_changed_and_keep_their_order():
    grid = bar()
    grid["displacement"], grid["a<b"], grid["label"] = grid.points / 100, grid.points, ["x"] * grid.n_points
    before = grid.copy()
    model = ff.read_model(grid)
    assert np.array_equal(model.grid.points, grid.points)
    assert np.array_equal(model.grid.cells, grid.cells)
    assert model.node_ids.tolist() == list(range(grid.n_points))
    assert model.grid.array_names == ["displacement", "a<b"]
    model.stress[:] = 0
    model.grid["displacement"][:] = 0
    assert grid == before
    assert ff.read_model(model) is model
    assert "already read" in refusal(model, step=2)


def test_a_meshio_mesh_with_two_coordinates():
    grid = meshes.holed_plate(T.QUADRATIC_TRIANGLE, 6)
    cells = [("line", table(grid)[:3, :2]), ("triangle6", table(grid))]
    mesh = meshio.Mesh(grid.points[:, :2], cells, point_data={"sigma": matrices(grid["stress"])[:, :2, :2]})
    model = ff.read_model(mesh)
    assert np.array_equal(model.stress, grid["stress"])
    assert (model.grid.n_cells, len(model.warnings), mesh.points.shape[1]) == (grid.n_cells, 1, 2)
    assert warned(model, "hoop stress")


def test_things_that_are_not_models(tmp_path):
    assert "not ndarray" in refusal(linear(np.zeros((3, 3))))
    assert "no stress" in refusal(pv.MultiBlock())
    assert "no such file" in refusal(tmp_path / "gone.vtu")
    for name, words in (("job.odb", "ODB2VTK"), ("job.inp", "solver's input"), ("job.xyzzy", ".frd")):
        (tmp_path / name).write_text("something\n")
        assert words in refusal(tmp_path / name)
