"""Every warning and note about a finished map.

A check is a function `check(result: LifeMap) -> Iterator[Diagnostic]` with one place in `CHECKS`, which gives the order
of the messages. A doubt about one place of the map is a flag. A doubt about a file comes from its reader.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

from ...diagnostics import Diagnostic, unique
from ..result import LifeMap
from . import (
    contact,
    duty_swing,
    inputs,
    known_errors,
    life_range,
    mesh_size,
    noise,
    ranking,
    sharp_corner,
    strength,
    supports,
    undeclared,
)

CHECKS: tuple[Callable[[LifeMap], Iterator[Diagnostic]], ...] = (
    inputs.from_the_readers,
    duty_swing.swing_between_events,
    inputs.tiny_model,
    life_range.no_damage,
    life_range.under_one_block,
    life_range.outside_the_method,
    strength.static_failure,
    life_range.near_a_jump,
    strength.yielding_root,
    known_errors.known_errors,
    ranking.other_place_at_target,
    contact.pressed_contact,
    undeclared.symmetry_plane,
    undeclared.tied_bodies,
    supports.support_comes_first,
    undeclared.crack_in_symmetry_plane,
    sharp_corner.may_be_a_weld,
    ranking.on_edge_of_region,
    mesh_size.finer_mesh,
    noise.small_cycles_move_the_life,
    inputs.scaled_sequence,
    inputs.estimated_materials,
    inputs.assumed_seconds,
    inputs.rough_away_from_hotspots,
)


def checked(result: LifeMap) -> LifeMap:
    """With the messages of every check, after those that it has."""
    found = [diagnostic for check in CHECKS for diagnostic in check(result)]
    return replace(result, diagnostics=unique([*result.diagnostics, *found]))
