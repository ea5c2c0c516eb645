"""XDMF, with its data inline, in HDF5 or in raw files.

meshio refuses the layout that FEniCS writes, in which each function is a time series that points at one mesh. So the
grids are walked here, and meshio supplies only the cell types.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
from meshio import Mesh
from meshio.xdmf.common import translate_mixed_cells, xdmf_to_meshio_type

from ....errors import InputError
from ...files import damaged, existing_file
from ..raw import Field, Location, RawResult, Source, as_rows, join, time_steps
from .hdf5 import load, open_hdf5
from .memory import from_meshio

_CELL_TYPES = {name.lower(): kind for name, kind in xdmf_to_meshio_type.items()}
_CENTRES: dict[str, Location] = {"Node": "node", "Cell": "element"}
_NUMBER_TYPES = {"Float": "f", "Int": "i", "UInt": "u", "Char": "i", "UChar": "u"}


def open_file(path: Path) -> Source:
    root = ElementTree.parse(path).getroot()
    by_time = defaultdict(list)
    for time, grid in _grids(root.find("Domain"), None):
        by_time[time].append(grid)
    times = sorted(time for time in by_time if time is not None)
    if not times and not by_time[None]:
        raise damaged(path, "it holds no grid")

    def read(index: int) -> RawResult:
        return _read(path, root, by_time[None] + (by_time[times[index]] if times else []))

    return Source(read, time_steps(times))


def _grids(parent: Element | None, time: float | None) -> Iterator[tuple[float | None, Element]]:
    """The members of a time series have a time each, or it lists their times, or they only come in order."""
    if parent is None:
        return
    listed = (parent.findtext("Time[@TimeType='List']/DataItem") or "").split()
    for n, grid in enumerate(parent.findall("Grid")):
        own = time
        if (stamp := grid.find("Time[@Value]")) is not None:
            own = float(stamp.attrib["Value"])
        elif parent.get("CollectionType") == "Temporal":
            own = float(listed[n]) if n < len(listed) else n
        yield from _grids(grid, own) if grid.find("Grid") is not None else [(own, grid)]


def _read(path: Path, root: Element, grids: list[Element]) -> RawResult:
    """Grids that point at one mesh pool their arrays. Meshes with arrays are the parts of the model."""
    attributes: dict[tuple[Element, Element], list[Element]] = defaultdict(list)
    for grid in grids:
        attributes[_find(root, grid, "Topology"), _find(root, grid, "Geometry")] += grid.findall("Attribute")
    meshes = [mesh for mesh, found in attributes.items() if found] or list(attributes)[:1]
    return join([_mesh(path, *mesh, attributes[mesh]) for mesh in meshes])


def _find(root: Element, grid: Element, tag: str) -> Element:
    """A grid's own, or that of the grid which its xi:include names, or the first."""
    pointers = " ".join(child.get("xpointer", "") for child in grid)
    named = re.findall(r"@Name=[\"']([^\"']*)", pointers)
    homes = [grid, *(other for other in root.iter("Grid") if other.get("Name") in named), root]
    return next(found for home in homes for found in home.iter(tag) if len(found))


def _mesh(path: Path, topology: Element, geometry: Element, attributes: list[Element]) -> RawResult:
    shape = topology.get("TopologyType") or topology.get("Type", "")
    table = _data(path, topology[0]).astype(np.int64)
    if shape == "Mixed":
        cells = translate_mixed_cells(table.ravel())
    elif shape.lower() in _CELL_TYPES:
        cells = [(_CELL_TYPES[shape.lower()], table.reshape(int(topology.get("NumberOfElements", len(table))), -1))]
    else:
        raise InputError(f"{path}: the topology '{shape}' is not read. Export an unstructured grid, or a .vtu.")
    axes = [_data(path, item).astype(float) for item in geometry]
    width = 2 if (geometry.get("GeometryType") or geometry.get("Type")) == "XY" else 3
    points = np.column_stack(axes) if len(axes) > 1 else axes[0].reshape(-1, width)
    result = from_meshio(Mesh(points, cells))
    rows = {"node": len(points), "element": len(result.cells)}
    fields = []
    for attribute in attributes:
        location = _CENTRES.get(attribute.get("Center", "Node"))
        if location is not None and len(attribute) == 1:
            values = as_rows(_data(path, attribute[0]).reshape(rows[location], -1))
            writer = "XDMF" if attribute.get("AttributeType") == "Tensor6" else ""
            fields.append(Field(attribute.get("Name", ""), values, location, writer=writer))
    return replace(result, fields=fields)


def _data(path: Path, item: Element) -> np.ndarray:
    if item.get("Reference") or item.get("ItemType", "Uniform") != "Uniform":
        raise InputError(f"{path}: data given as a reference, a slab or a function is not read. Save it as .vtu.")
    shape = [int(n) for n in item.attrib["Dimensions"].split()]
    content = (item.text or "").strip()
    storage = item.get("Format", "XML")
    if storage == "XML":
        return np.array(content.split(), float).reshape(shape)
    if storage == "HDF":
        name, _, inside = content.rpartition(":")
        with open_hdf5(existing_file(path.parent / name)) as file:
            return load(file[inside]).reshape(shape)
    kind = _NUMBER_TYPES[item.get("NumberType") or item.get("DataType", "Float")]
    dtype = f"{'>' if item.get('Endian') == 'Big' else '<'}{kind}{item.get('Precision', 4)}"
    data = np.memmap(existing_file(path.parent / content), dtype, "r", int(item.get("Seek", 0)), tuple(shape))
    return np.array(data, data.dtype.newbyteorder("="))
