"""A worse place, or a support, hides no warning that a life may be too long."""

import numpy as np
import pytest
import pyvista as pv

import fe_fatigue as ff
from tests.life.test_zone import ligament
from tests.meshes import T, block, holed_plate, with_stress


def beside(model, other):
    """With another body, 100 away."""
    both = pv.merge([model.copy(), other.translate((100, 0, 0))], merge_points=False)
    return with_stress(both, np.array(both["stress"]))


def pulled(stress):
    """A square that is pulled equally on all its faces, which are so taken for supports."""
    return with_stress(block(T.QUADRATIC_QUAD, (4, 4, 1)).scale(30), [stress, stress, 0, 0, 0, 0])


def told(result, words):
    return [text for text in result.warnings if words in text]


def test_a_jump_is_told_behind_a_support(map_of):
    edge = 500 * map_of(ligament(), 500, target_blocks=300).mesh["safety_factor"].min()
    result = map_of(beside(ligament(), pulled(1.5)), 0.99 * edge)
    assert "loaded_surface" in result.hotspots[0].flags
    assert told(result, "hotspot 2 stands just short of a jump")


@pytest.mark.parametrize(("amplitude", "ranks"), [(130, "12"), (90, "1"), (70, "")])
def test_a_yielding_root_is_told_behind_a_support(amplitude, ranks):
    model = beside(holed_plate(T.QUADRATIC_QUAD, 12), pulled(4))
    load = ff.Spectrum.from_cycles([amplitude, amplitude / 2], [0, 0], [1, 10])  # Man-Ten yields at 325
    result = ff.life_map(model, "man-ten", load, symmetry=["y=0"])
    assert [text.split()[5] for text in told(result, " yields: ")] == list(ranks)


@pytest.mark.parametrize(
    ("neighbour", "share", "warned"), [("support", 0.01, True), ("plain", 0.5, True), ("plain", 0.05, False)]
)
def test_a_sharp_notch_in_a_small_section_is_doubted_where_it_might_fail_first(examples, neighbour, share, warned):
    bar = pv.read(examples / "en3b/bar_V0.2.vtu")
    load = ff.Spectrum.constant(300)
    bar = with_stress(pv.UnstructuredGrid(bar.cells, bar.celltypes, bar.points), np.array(bar["tension"], float))
    alone = ff.life_map(bar, "man-ten", load).hotspots[0].life_cycles
    stress = float(ff.Material.load("man-ten").strength(share * alone)) / 300
    other = pulled(stress)
    if neighbour == "plain":  # the stress dies away towards the faces that it would load
        other["stress"][:] *= np.outer(np.sin(np.pi * other.points[:, 1] / 30) ** 2, [0, 1, 0, 0, 0, 0])
    result = ff.life_map(beside(bar, other), "man-ten", load)
    assert result.hotspots[0].position[0] >= 100
    assert result.hotspots[0].life_cycles == pytest.approx(share * alone, rel=0.1)
    assert bool(told(result, "in a small section")) == warned
