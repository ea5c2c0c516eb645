import re

import meshio
import numpy as np
import pytest

import fe_fatigue as ff
from tests import meshes
from tests.readers.results import writers
from tests.readers.results.files import FILES, HEX8, HEX20, listing, pvtu, rst, tecplot
from tests.readers.results.samples import TURN, T, assert_is, bar, bare, linear, refusal, table, turned, warned
from tests.readers.results.writers import numbers

SECOND_STEP_DOUBLED = {"classic.e": 2, "hdf5.exo": 2, "m.rmed": 1}


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_model(tmp_path, name):
    grid = bar(HEX8 if name in ("m.rmed", "m.vmap") else HEX20)
    model = ff.read_model(FILES[name](tmp_path / name, grid), step=SECOND_STEP_DOUBLED.get(name))
    assert_is(model, grid, tolerance=1e-6)
    if name.endswith((".frd", ".e", ".exo", ".rmed", ".vmap", ".op2")):
        assert np.array_equal(model.node_ids, numbers(grid))
        assert len(model.warnings) == warned(model, "mid-side") == (name == "m.op2")


def test_a_time_series_of_partitions(tmp_path):
    grid = bar()
    pvtu(tmp_path, grid)
    meshes.with_stress(bare(grid), grid["stress"] / 2).save(tmp_path / "early.vtu")
    members = ['timestep="10" file="m.pvtu"', 'timestep="9" file="early.vtu"']
    path = listing(tmp_path / "m.pvd", "Collection", "DataSet", members)
    assert_is(ff.read_model(path), grid)
    assert ff.read_model(path, step=1).stress[0, 0] == 450
    (tmp_path / "piece1.vtu").write_bytes((tmp_path / "piece1.vtu").read_bytes()[:-200])
    assert "piece1.vtu: the file is cut short" in refusal(path)
    (tmp_path / "piece1.vtu").unlink()
    assert "piece1.vtu, which is not there" in refusal(path)
    assert "not a VTK dataset" in refusal(listing(path, "Collection", "DataSet", ['file="m.pvd"']))


def test_an_information_key_of_another_reader_is_no_damage(tmp_path):
    bar().save(path := tmp_path / "m.vtu", binary=False)
    key = '<InformationKey name="NOVEL" location="vtkNovelReader">1</InformationKey>'
    path.write_text(path.read_text().replace("</DataArray>", f"{key}</DataArray>", 1))
    assert_is(ff.read_model(path), bar())


def test_our_own_map_reads_back(tmp_path):
    grid = bar(T.QUADRATIC_WEDGE)
    grid["node_id"] = numbers(grid)
    load = ff.Spectrum.constant(0.01)
    ff.life_map(grid, ff.Material.load("man-ten"), load, units="in-ksi").save(tmp_path / "out", report=False)
    model = ff.read_model(tmp_path / "out/life.vtu")
    assert_is(model, grid)
    assert (str(model.units), model.node_ids.tolist(), model.warnings) == ("in-ksi", numbers(grid).tolist(), ())


def test_calculix_steps_that_share_a_time_or_lack_stress(tmp_path):
    path = writers.frd(tmp_path / "m.frd", bar(), [(5.0, 3.0), (5.0, 1.0), (6.0, None)], analysis=2)
    model = ff.read_model(path)
    assert_is(model, bar())
    assert (model.reading["step"], warned(model, "mode shape")) == (2, True)
    assert ff.read_model(path, step=1).stress[0, 0] == 2700
    assert "step 3: no stress" in refusal(path, step=3)
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert_is(ff.read_model(path), bar())


def test_calculix_output_for_a_node_set_and_prepomax_units(tmp_path):
    grid = bar()
    path = writers.frd(tmp_path / "m.frd", grid, nodes=grid.points[:, 0] <= 8, header="Unit system: IN_LB_S_F")
    model = ff.read_model(path)
    assert_is(model, bar(keep=lambda u, v, w: u < 1 / 3))
    assert (str(model.units), warned(model, "lack stress")) == ("in-psi", True)


@pytest.mark.parametrize(("occurrence", "words"), [(0, "damaged"), (-1, "node 13 is missing")])
def test_calculix_with_a_nodes_position_or_stress_lost(tmp_path, occurrence, words):
    lines = writers.frd(tmp_path / "m.frd", bar(HEX8)).read_text().splitlines(keepends=True)
    del lines[[n for n, line in enumerate(lines) if line.startswith(" -1        13")][occurrence]]
    (tmp_path / "m.frd").write_text("".join(lines))
    assert words in refusal(tmp_path / "m.frd")


def test_exodus_partitions_are_joined_by_their_node_numbers(tmp_path):
    grid = bar(HEX8)
    for n, cells in enumerate(np.array_split(np.arange(grid.n_cells), 2)):
        piece = grid.extract_cells(cells)
        path = writers.exodus(tmp_path / f"out.e.2.{n}", piece, ids=numbers(grid)[piece["vtkOriginalPointIds"]])
    assert_is(ff.read_model(path, step=2), grid)
    (tmp_path / "out.e.2.0").unlink()
    assert "one of 2 partitions" in refusal(path)


@pytest.mark.parametrize("kind", [HEX8, T.TETRA])
@pytest.mark.parametrize(("where", "location"), [("NOEU", "node"), ("ELNO", "element-node"), ("ELGA", "gauss-point")])
def test_med_fields_at_each_location_and_on_a_profile(tmp_path, kind, where, location):
    grid = bar(kind)
    model = ff.read_model(writers.med(tmp_path / "m.med", grid, where), step=1)
    assert_is(model, grid)
    assert (model.reading["location"], warned(model, "Gauss")) == (location, where == "ELGA")
    near = (grid if where == "NOEU" else grid.cell_centers()).points[:, 0] <= 8
    model = ff.read_model(writers.med(tmp_path / "m.med", grid, where, profile=np.flatnonzero(near)), step=1)
    assert_is(model, bar(kind, keep=lambda u, v, w: u < 1 / 3))


@pytest.mark.parametrize("kind", [HEX8, T.TETRA])
@pytest.mark.parametrize(("exporter", "location"), [("pyLife", 6), ("Abaqus/Standard", 4), ("Abaqus/Standard", 2)])
def test_vmap_by_exporter_and_location(tmp_path, kind, exporter, location):
    assert_is(ff.read_model(writers.vmap(tmp_path / "m.vmap", bar(kind), exporter, location)), bar(kind))


def test_vmaps_claim_of_si_units_is_weighed_against_the_size(tmp_path):
    assert str(ff.read_model(writers.vmap(tmp_path / "m.vmap", bar(HEX8))).units) == "mm-MPa"
    model = ff.read_model(writers.vmap(tmp_path / "m.vmap", bar(HEX8), scale=1e-3))
    assert (str(model.units), warned(model, "--units")) == ("m-MPa", True)


@pytest.mark.parametrize(
    "options", [{"order": ">"}, {"size": 8}, {"axes": TURN, "size": 8}, {"axes": TURN, "stress_frame": 7, "size": 8}]
)
def test_nastran_word_sizes_and_coordinate_systems(tmp_path, options):
    model = ff.read_model(writers.op2(tmp_path / "m.op2", bar(), **options))
    assert_is(model, bar(), tolerance=1e-6)
    assert model.reading["step_label"] == "subcase 2"


def test_nastran_without_element_cards_or_in_element_axes(tmp_path):
    model = ff.read_model(writers.op2(tmp_path / "m.op2", bar(), cards=False))
    assert_is(model, bar(T.TETRA))
    assert warned(model, "rebuilt")
    assert "CORDM" in refusal(writers.op2(tmp_path / "m.op2", bar(), stress_frame=-1))


def test_gmsh_views_follow_their_node_numbers(tmp_path):
    path = writers.msh(tmp_path / "m.msh", bar())
    for step, location in ((1, "node"), (2, "element-node")):
        model = ff.read_model(path, step=step)
        assert_is(model, bar())
        assert (model.reading["location"], model.node_ids.tolist()) == (location, numbers(bar()).tolist())


def test_xdmf_time_series_in_its_own_component_order(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plate = turned(meshes.holed_plate(HEX20, 8, layers=2))
    with meshio.xdmf.TimeSeriesWriter("m.xdmf") as writer:
        writer.write_points_cells(np.array(plate.points), [("hexahedron20", table(plate))])
        for time in (1, 2):
            writer.write_data(time, point_data={"sigma": time * np.array(plate["stress"])[:, [0, 3, 5, 1, 4, 2]]})
    assert np.array_equal(ff.read_model("m.xdmf").stress, 2 * plate["stress"])
    assert np.array_equal(ff.read_model("m.xdmf", step=1).stress, plate["stress"])


def test_ansys_has_no_stress_at_mid_side_nodes(tmp_path):
    model = ff.read_model(rst(tmp_path / "m.rst", bar(HEX20)))
    assert_is(model, bar(HEX20), tolerance=1e-6)
    assert warned(model, "mid-side")


def test_other_formats_go_through_meshio_whose_exit_is_caught(tmp_path):
    grid = bar(HEX8)
    assert_is(ff.read_model(tecplot(tmp_path / "m.tec", grid)), grid)
    (tmp_path / "m.off").write_text("not a mesh\n")
    assert "does not read as" in refusal(tmp_path / "m.off")


def test_calculixs_printed_table_points_to_the_frd(tmp_path):
    (tmp_path / "m.dat").write_text("\n stresses (elem, integ.pnt.,sxx,syy,szz,sxy,sxz,syz) for set P\n\n 1 1 5.0\n")
    assert "*EL FILE" in refusal(tmp_path / "m.dat")


def test_files_that_share_a_time_are_not_passed_over_silently(tmp_path):
    for n in (1, 2):
        meshes.with_stress(bare(bar()), bar()["stress"] * n / 2).save(tmp_path / f"{n}.vtu")
    members = ['timestep="5" file="1.vtu"', 'timestep="5" file="2.vtu"']
    model = ff.read_model(listing(tmp_path / "m.pvd", "Collection", "DataSet", members))
    assert_is(model, bar())
    assert warned(model, "share this time")


@pytest.mark.parametrize("times", ["", '<Time TimeType="List"><DataItem Dimensions="2">0.5 7</DataItem></Time>'])
def test_an_xdmf_series_whose_members_have_no_time_of_their_own(tmp_path, times):
    path = tmp_path / "m.xdmf"
    members = ""
    for factor in (3, 1):
        text = FILES["inline.xdmf"](path, meshes.with_stress(bar(), factor * bar()["stress"])).read_text()
        members += re.search(r"<Grid.*</Grid>", text, re.DOTALL)[0]
    path.write_text(f'<Xdmf><Domain><Grid CollectionType="Temporal">{times}{members}</Grid></Domain></Xdmf>')
    assert_is(model := ff.read_model(path), bar())
    assert model.reading["step_label"] == ("time 7" if times else "time 1")


def test_ansys_values_that_are_garbage_point_to_compression(tmp_path, monkeypatch):
    monkeypatch.setattr("tests.readers.results.files.linear", lambda points: 1e30 * linear(points))
    assert "/FCOMP,RST,0" in refusal(rst(tmp_path / "m.rst", bar(HEX8)))


def test_ansys_cyclic_and_layered_models(tmp_path):
    path = rst(tmp_path / "m.rst", bar(HEX8))
    words = np.fromfile(path, "<i4")
    words[[123, 125]] = 6, 12  # the last element of the base sector, and the sectors
    words.tofile(path)
    model = ff.read_model(path)
    assert model.grid.n_cells == 6 and warned(model, "base sector")
    words[np.flatnonzero((words[1:] == 185) & (words[:-1] == 1)) + 1] = 190
    words.tofile(path)
    assert "homogeneous solids" in refusal(path)


def test_nastran_stress_at_gauss_points_is_not_taken_for_the_corners(tmp_path):
    grid = bar(HEX8)
    path = writers.op2(tmp_path / "m.op2", grid)
    data = path.read_bytes()
    for number in range(1, 13):
        start = np.array([10 * number + 1, 0], "<i4").tobytes()
        data = data.replace(start + b"\0\0\0\0\x08\0\0\0", start + b"GAUS\x08\0\0\0")
    path.write_bytes(data)
    model = ff.read_model(path)
    assert model.reading["location"] == "element" and warned(model, "Gauss points")


@pytest.mark.parametrize("kind", [2, 3])
def test_nastran_stress_in_curved_axes_is_turned(tmp_path, kind):
    assert_is(ff.read_model(writers.op2(tmp_path / "m.op2", bar(HEX8), curved=kind)), bar(HEX8), tolerance=1e-6)


def test_nastran_files_that_are_whole(tmp_path):
    path = writers.op2(tmp_path / "m.op2", bar(HEX8), first=101_000_000)
    assert ff.read_model(path).node_ids.min() == 101_000_000
    path.write_bytes(path.read_bytes()[:-12])
    assert warned(ff.read_model(path), "no closing mark")


def test_nastran_goes_back_to_a_subcase_with_solid_stress(tmp_path):
    path = writers.op2(tmp_path / "m.op2", bar(HEX8))
    solid, shell = (np.array([11, 5, kind, 2], "<i4").tobytes() for kind in (67, 33))
    path.write_bytes(path.read_bytes().replace(solid, shell))
    assert ff.read_model(path).reading["step"] == 1
