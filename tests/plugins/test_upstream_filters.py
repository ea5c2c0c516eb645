"""Filters before ours, in one session of real ParaView."""

import pytest
from fe_fatigue_plugins.paraview.upstream_filters import harmful_filters

from tests.meshes import T, holed_plate
from tests.plugins.driving import in_paraview
from tests.readers.results.writers import frd

pytestmark = pytest.mark.slow

SCRIPT = """
    def kinds(source):
        return sys.modules["FeFatigue"].kinds_of([source.GetClientSideObject()])

    plate, reader = OpenDataFile("plate.vtu"), OpenDataFile("plate.frd")
    SaveData("plate.e", plate)
    exodus = [OpenDataFile("plate.e"), ExodusIIReader(FileName=["plate.e"])]
    named = [Clip, Threshold, IsoVolume, ExtractCellsByRegion, ExtractSelection, ExtractBlock, Slice, WarpByVector]
    named += WarpByScalar, Transform, CellDatatoPointData, PointDatasetInterpolator, TemporalStatistics
    later = "AxisAlignedTransform", "PointsMatchingTransform", "TemporalSmoothing"
    named += [globals()[name] for name in later if name in globals()]
    resampled = ResampleWithDataset(SourceDataArrays=plate, DestinationMesh=plate)
    found["spoilt"] = [kinds(each) for each in (*exodus, resampled, *(spoiler(Input=exodus[0]) for spoiler in named))]
    exodus[0].ApplyDisplacements = exodus[1].ApplyDisplacements = 0
    found["sound"] = [kinds(each) for each in (*exodus, reader, Calculator(Input=reader, Function="1"))]

    def warnings(source):
        life = FatigueLife(Input=source, Material="man-ten", Amplitude=170)
        return [text for text in summary(life)["warnings"] if text.startswith("The input")]

    found["changed"] = {
        "Resample To Image": warnings(ResampleToImage(Input=plate, SamplingDimensions=[30, 30, 3])),
        "Shrink": warnings(Calculator(Input=Shrink(Input=plate), Function="1")),
        "Delaunay 3D": warnings(Delaunay3D(Input=plate)),
        "Clip": warnings(Clip(Input=plate)),
    }
    empty = PassArrays(Input=plate, PointDataArrays=[])
    kept = AppendAttributes(Input=[plate, empty]), MergeBlocks(Input=GroupDatasets(Input=[plate]))
    kept += Reflect(Input=plate), CleantoGrid(Input=plate), PythonCalculator(Input=[plate, empty], Expression="1")
    found["kept"] = [warnings(each) for each in kept]

    # Last, since this filter deletes the name `output`.
    stretch = "output.DeepCopy(inputs[0].VTKObject); output.Points = 2 * inputs[0].Points"
    found["changed"]["Python Programmable"] = warnings(ProgrammableFilter(Input=plate, Script=stretch))
"""


@pytest.fixture(scope="module")
def found(installed, tmp_path_factory):
    folder = tmp_path_factory.mktemp("harmful_filters")
    plate = holed_plate(T.QUADRATIC_HEXAHEDRON, 6)
    plate.save(folder / "plate.vtu")
    frd(folder / "plate.frd", plate, [(1, 1.0)])
    return in_paraview(installed, folder, SCRIPT)[0]


def test_whatever_cuts_moves_or_averages_the_input_is_known_by_its_real_class(found):
    assert [kinds for kinds in found["spoilt"] if len(harmful_filters(kinds, [])) != 1] == []
    assert [kinds for kinds in found["sound"] if harmful_filters(kinds, [])] == []


def test_any_filter_that_changed_the_mesh_is_named_once(found):
    for name, warnings in found["changed"].items():
        assert [text.partition(",")[0] for text in warnings] == [f"The input has passed through {name}"]


def test_a_filter_that_keeps_joins_or_mirrors_the_cells_brings_no_warning(found):
    assert found["kept"] == [[]] * 5
