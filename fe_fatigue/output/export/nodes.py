"""The numbers that are exported, with one row for each of the solver's nodes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyvista as pv

from ...arrays import Bools, Floats, Ints
from ...diagnostics import Diagnostic, note, warning
from ...life.result import LifeMap

_SAME_LIFE = 0.05  # a share of life that no colour scale shows
_DECADES = 6  # of damage that are told apart, as in the pictures: about a factor of 4 in stress


class ExportColumn(NamedTuple):
    title: str  # under 25 characters, as Femap needs
    short: str  # up to 8 characters, for a .frd
    values: Floats


@dataclass(frozen=True, eq=False)
class NodeTable:
    """Where materials meet, a node has a life in each. Its row holds the shortest."""

    result: LifeMap
    numbers: Ints  # (rows,) ascending. A point that the solver does not know gets a number above all of its own
    points: Ints  # (rows,) the point of the mesh that each row stands for
    row_of: Ints  # (points,) the row of each point of the mesh
    known: Bools  # (rows,) whether the solver has this node
    assessed: Bools  # (rows,)
    columns: tuple[ExportColumn, ...]
    numbering: str  # "solver"; "position" if the file has no numbers; "repeated" if its parts each have their own

    @classmethod
    def of(cls, result: LifeMap) -> "NodeTable":
        """From the map of a `result`."""
        mesh = result.mesh
        numbers, known, numbering = _numbers(result)
        life = np.asarray(mesh.point_data["life_blocks"])
        order = np.lexsort((life, numbers))  # NaN comes last
        unique, first, inverse = np.unique(numbers[order], return_index=True, return_inverse=True)
        row_of = np.empty(len(order), np.int64)
        row_of[order] = inverse
        points = order[first]
        columns = tuple(each._replace(values=np.asarray(each.values, float)[points]) for each in _columns(result))
        return cls(result, unique, points, row_of, known[points], ~np.isnan(life[points]), columns, numbering)


def log10_damage(mesh: pv.UnstructuredGrid) -> Floats:
    """Of the damage per block on a `mesh`, so that the usual colours, with the highest red, show the failing place red.

    Values more than six decades under the highest are raised to that level. Without this, the places with no stress
    would take up most of the colours.
    """
    logarithm = np.log10(np.asarray(mesh.point_data["damage_per_block"]))
    return np.maximum(logarithm, np.nanmax(logarithm) - _DECADES)


def about_the_export(table: NodeTable, formats: tuple[str, ...]) -> Iterator[Diagnostic]:
    """What the files of a `table` in these `formats` do not show by themselves."""
    if table.numbering == "position" and set(formats) - {"frd"}:
        yield warning(
            "export_without_node_numbers",
            "The model's file has no node numbers, so the export counts its points from 1. Check that your "
            "post-processor numbers them alike.",
        )
    if table.numbering == "repeated":
        yield warning(
            "export_repeated_node_numbers",
            "Nodes at different places share a number, so the export counts the points of life.vtu from 1. Only "
            "life.frd, which holds its own mesh, can be used as it is.",
        )
    if "frd" in formats and not table.assessed.all():
        yield note("export_not_assessed", "In life.frd, nodes that are not assessed have ASSESSED 0 and a life of -1.")
    on_map = table.result.mesh.point_data["life_blocks"]
    refined = [hotspot for hotspot in table.result.hotspots if hotspot.refined]
    if any(not np.isclose(on_map[each.site.index], each.life_blocks, rtol=_SAME_LIFE) for each in refined):
        yield note(
            "export_of_given_mesh",
            "The export holds the map on the given mesh. The lives of refined hotspots are in hotspots.csv.",
        )


def _numbers(result: LifeMap) -> tuple[Ints, Bools, str]:
    """A positive number for each point, whether the solver knows that point, and where the numbers come from."""
    numbers = np.array(result.mesh.point_data["node_id"], np.int64)
    known = numbers >= 0
    numbering = "solver"
    if (numbers == 0).any():  # no solver counts from 0, so these are positions in the file
        numbers += 1
        numbering = "position"
    numbers[~known] = numbers.max() + 1 + np.arange(np.count_nonzero(~known))
    _, first, inverse = np.unique(numbers, return_index=True, return_inverse=True)
    places = np.asarray(result.mesh.points)
    if np.abs(places - places[first[inverse]]).max() > 1e-5 * result.mesh.length:
        return np.arange(1, len(numbers) + 1), np.ones(len(numbers), bool), "repeated"
    return numbers, known, numbering


def _columns(result: LifeMap) -> Iterator[ExportColumn]:
    arrays = result.mesh.point_data
    if service := result.service:
        plain = service.unit.replace(" ", "_").replace("-", "_")
        unit = plain if plain.isascii() and len(plain) <= 12 and plain not in ("cycles", "blocks") else "service"
        yield ExportColumn(f"life_{unit}", "HOURS" if unit == "h" else "SERVICE", arrays["life_service"])
    yield ExportColumn("life_cycles", "CYCLES", arrays["life_cycles"])
    yield ExportColumn("life_blocks", "BLOCKS", arrays["life_blocks"])
    yield ExportColumn("log10_life", "LOGLIFE", arrays["log10_life"])
    yield ExportColumn("damage_per_block", "DAMAGE", arrays["damage_per_block"])
    yield ExportColumn("log10_damage", "LOGDAM", log10_damage(result.mesh))
    if "safety_factor" in arrays:
        yield ExportColumn("safety_factor", "SAFETY", arrays["safety_factor"])
    yield ExportColumn("flags", "FLAGS", arrays["flags"])
