"""Small files in solvers' formats. Each takes a grid of one cell type whose stress is `linear`."""

import struct

import h5py
import numpy as np
from scipy.io import netcdf_file

from tests.readers.results.samples import T, linear, table

SWAPPED = [0, 1, 2, 3, 5, 4]
HEX20_BY_LEVELS = [*range(12), *range(16, 20), *range(12, 16)]  # bottom, upright and top edges


def numbers(grid):
    """Node numbers with gaps."""
    return 3 * np.arange(grid.n_points) + 10


def frd(path, grid, steps=((1.0, 1.0),), *, header="", analysis=0, nodes=slice(None)):
    """Each step is a time and a factor on the stress, or None for a step with displacement only."""
    ids = numbers(grid)
    kind = {T.QUADRATIC_HEXAHEDRON: 4, T.QUADRATIC_TETRA: 6, T.HEXAHEDRON: 1}[grid.celltypes[0]]

    def rows(values, at=slice(None)):
        return [f" -1{n:10d}" + "".join(f"{v:12.5E}" for v in row) for n, row in zip(ids[at], values[at], strict=True)]

    lines = ["    1C", f"    1U{header:66}", f"    2C{grid.n_points:30d}{1:38d}", *rows(grid.points), " -3"]
    lines.append(f"    3C{grid.n_cells:30d}{1:38d}")
    for number, cell in enumerate(ids[table(grid)[:, HEX20_BY_LEVELS if kind == 4 else slice(None)]], 1):
        lines.append(f" -1{number:10d}{kind:5d}    0    1")
        lines += [" -2" + "".join(f"{n:10d}" for n in cell[start : start + 10]) for start in range(0, len(cell), 10)]
    lines.append(" -3")
    for step, (time, factor) in enumerate(steps, 1):
        blocks = [("DISP", ["D1", "D2", "D3"], grid.points / 100)]
        if factor is not None:
            blocks.append(("STRESS", ["SXX", "SYY", "SZZ", "SXY", "SYZ", "SZX"], factor * linear(grid.points)))
        for name, labels, values in blocks:
            lines.append(f"  100CL{100 + step:5d}{time:12.9f}{len(ids[nodes]):12d}{analysis:22d}{step:5d}{1:12d}")
            lines.append(f" -4  {name:8}{len(labels):5d}    1")
            lines += [f" -5  {label:8}    1    4    1    1" for label in labels] + rows(values, nodes) + [" -3"]
    path.write_text("\n".join([*lines, " 9999", ""]))
    return path


def exodus(path, grid, *, hdf5=False, ids=None):
    """Two blocks and three steps. The nodal stress is `linear` times 0, 1 and 2; one block has an element variable."""
    nodes = table(grid)[:, HEX20_BY_LEVELS if grid.celltypes[0] == T.QUADRATIC_HEXAHEDRON else slice(None)] + 1
    labels = [f"stress_{name}" for name in ("xx", "yy", "zz", "xy", "yz", "zx")]
    arrays = {
        "time_whole": np.arange(3.0),
        "node_num_map": (numbers(grid) if ids is None else ids).astype("i4"),
        "connect1": nodes[:2].astype("i4"),
        "connect2": nodes[2:].astype("i4"),
        "name_nod_var": np.array(labels, "S33").view("S1").reshape(6, 33),
        "name_elem_var": np.array(["damage"], "S33").view("S1").reshape(1, 33),
        "vals_elem_var1eb1": np.ones((3, 2)),
    }
    arrays |= {f"coord{axis}": np.array(grid.points[:, n]) for n, axis in enumerate("xyz")}
    arrays |= {f"vals_nod_var{n + 1}": np.outer(range(3), linear(grid.points)[:, n]) for n in range(6)}
    with h5py.File(path, "w") if hdf5 else netcdf_file(path, "w", version=2) as file:
        for name, values in arrays.items():
            if hdf5:
                file.create_dataset(name, data=values).attrs["elem_type"] = np.bytes_("HEX")
                continue
            for axis, length in enumerate(values.shape):
                file.createDimension(f"{name}_{axis}", length)
            variable = file.createVariable(name, values.dtype, [f"{name}_{axis}" for axis in range(values.ndim)])
            variable[:] = values
            variable.elem_type = "HEX"
    return path


def _gauss_points(grid):
    """Reference corners, points between them and the centre, and where those lie in each cell."""
    hexahedra = grid.celltypes[0] == T.HEXAHEDRON
    square = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
    corners = np.array([(x, y, z) for z in (-1, 1) for x, y in square] if hexahedra else np.eye(4)[:, 1:], float)
    real = np.asarray(grid.points)[table(grid)]
    return corners, 0.6 * corners + 0.4 * corners.mean(0), 0.6 * real + 0.4 * real.mean(1, keepdims=True)


def med(path, grid, where="NOEU", *, profile=None):
    """Code_Aster's layout for linear cells, with boundary faces, and with the stress doubled in a second step."""
    nodes = table(grid)
    name = {T.HEXAHEDRON: "HE8", T.TETRA: "TE4"}[grid.celltypes[0]]
    corners, gauss, places = _gauss_points(grid)
    at = {"NOEU": np.asarray(grid.points)[:, None], "ELNO": np.asarray(grid.points)[nodes], "ELGA": places}[where]
    values = linear(at)[slice(None) if profile is None else profile][..., SWAPPED]
    with h5py.File(path, "w") as file:
        file.create_group("INFOS_GENERALES").attrs["MAJ"] = 4
        mesh = file.create_group("ENS_MAA/part")
        mesh.attrs["ESP"] = 3
        state = mesh.create_group(f"{-1:020d}{-1:020d}")
        state["NOE/COO"] = np.ravel(grid.points, "F")
        state["NOE/NOM"] = np.array([f"N{n:<15}" for n in numbers(grid)], "S16").view("i1").reshape(-1, 16)
        for key, geometry, cells in ((name, 300 + nodes.shape[1], nodes), ("TR3", 203, nodes[:2, :3])):
            state[f"MAI/{key}/NOD"] = cells.ravel("F") + 1
            state[f"MAI/{key}"].attrs["GEO"] = geometry
        rule = file.create_group("GAUSS/rule")
        rule.attrs.update(DIM=3, GEO=300 + nodes.shape[1])
        rule["COO"] = corners.ravel("F")
        rule["GAU"] = gauss.ravel("F")
        if profile is not None:
            file["PROFILS/some/PFL"] = profile + 1
        field = file.create_group(f"CHA/result__SIGM_{where}")
        labels = "".join(f"SI{axes:14}" for axes in ("XX", "YY", "ZZ", "XY", "XZ", "YZ"))
        field.attrs.update(MAI=np.bytes_("part"), NCO=6, NOM=np.bytes_(labels))
        support = {"NOEU": "NOE", "ELNO": f"NOE.{name}", "ELGA": f"MAI.{name}"}[where]
        for step in (1, 2):
            group = field.create_group(f"{step:020d}{step:020d}")
            group.attrs["PDT"] = step / 2
            part = group.create_group(f"{support}/{'MED_NO_PROFILE_INTERNAL' if profile is None else 'some'}")
            part.attrs.update(NGA=values.shape[1], GAU=np.bytes_("rule" if where == "ELGA" else ""))
            part["CO"] = step * values.transpose(2, 0, 1).ravel()
    return path


def vmap(path, grid, exporter="Abaqus/Standard", location=6, *, scale=1.0):
    """Linear cells; location 2 is nodes, 4 Gauss points and 6 element nodes. The values are listed backwards."""
    nodes = table(grid)
    ids = numbers(grid)
    lists = h5py.vlen_dtype("i4")
    words = h5py.string_dtype()
    _, gauss, places = _gauss_points(grid)
    at = {2: np.asarray(grid.points), 4: places, 6: np.asarray(grid.points)[nodes]}[location]
    values = linear(at)[::-1].reshape(-1, 6)[:, SWAPPED if exporter == "pyLife" else slice(None)]

    def records(rows, **kinds):
        return np.array(rows, [(f"my{name}", kind) for name, kind in kinds.items()])[:, None]

    with h5py.File(path, "w") as file:
        part = file.create_group("VMAP/GEOMETRY/1")
        system = file.create_group("VMAP/SYSTEM")
        part["POINTS/MYCOORDINATES"] = scale * np.asarray(grid.points)
        part["POINTS/MYIDENTIFIERS"] = ids[:, None]
        part["ELEMENTS/MYELEMENTS"] = records(
            [(5 + n, 7, 1, ids[cell].astype("i4")) for n, cell in enumerate(nodes)],
            Identifier="i4",
            ElementType="i4",
            CoordinateSystem="i4",
            Connectivity=lists,
        )
        system["ELEMENTTYPES"] = records(
            [(7, "VMAP_ELEM_3D_HEXAHEDRON_8" if nodes.shape[1] == 8 else "VMAP_ELEM_3D_TETRA_4", nodes.shape[1], 3, 9)],
            Identifier="i4",
            TypeName=words,
            NumberOfNodes="i4",
            Dimension="i4",
            IntegrationType="i4",
        )
        system["INTEGRATIONTYPES"] = records(
            [(9, len(gauss), gauss.ravel())], Identifier="i4", NumberOfPoints="i4", Abscissas=h5py.vlen_dtype("f8")
        )
        system["UNITSYSTEM"] = records(
            [(1, name) for name in ("LENGTH", "MASS", "TIME")], SIScale="f8", UnitQuantity=words
        )
        system["METADATA"] = np.array([["ExporterName", exporter]], words)
        for state, factor in ((2, 0.5), (10, 1)):
            variable = file.create_group(f"VMAP/VARIABLES/STATE-{state}/1/STRESS_CAUCHY")
            variable.attrs["MYLOCATION"] = location
            variable["MYVALUES"] = factor * values
            variable["MYGEOMETRYIDS"] = (ids if location == 2 else 5 + np.arange(len(nodes)))[::-1, None]
    return path


def _in_curved_axes(stress, arm, kind):
    hoop = np.cross([0, 0, 1], arm)
    radial = arm * [1, 1, kind == 3]
    axes = np.array([radial, hoop, [0, 0, 1]] if kind == 2 else [radial, np.cross(hoop, radial), hoop])
    axes = axes / np.linalg.norm(axes, axis=1, keepdims=True)
    return axes @ stress @ axes.T


def op2(
    path,
    grid,
    *,
    order="<",
    size=4,
    axes=None,
    stress_frame=0,
    cards=True,
    curved=0,
    first=10,
    analysis=1,
    complex_form=0,
    displacement=False,
):
    """Subcases 1 and 2, then a strain. With `axes` (rows), the grids lie in system 7, which has those axes.

    With `curved`, 2 or 3, the stress is in the cylindrical or spherical system 8, whose origin is at (-5, -5, -5). With
    `complex_form`, 2 for two parts or 3 for magnitude and phase, it is times 0.6 + 0.8i, at 50 Hz. The `displacement`
    is a thousandth of the position.
    """
    ids = numbers(grid) - 10 + first
    nodes = table(grid)
    corners = 4 if grid.celltypes[0] in (T.TETRA, T.QUADRATIC_TETRA) else 8

    def words(*values):
        codes = {4: "if", 8: "qd"}[size]
        return b"".join(struct.pack(order + codes[isinstance(value, float)], value) for value in values)

    def block(data):
        return struct.pack(f"{order}i", len(data)) + data + struct.pack(f"{order}i", len(data))

    def record(data):
        pieces = [data[start : start + 256 * size] for start in range(0, len(data), 256 * size)]
        return b"".join(block(words(len(piece) // size)) + block(piece) for piece in pieces)

    def named(name, *records):
        body = record(name.ljust(2 * size).encode()) + block(words(-1)) + record(words(*range(7)))
        for count, data in enumerate([words(0, 0), *records, b""], 2):
            body += block(words(-count)) + record(words(0)) + record(data)
        return body + block(words(0))

    def results(subcase, code, factor):
        header = [10 * analysis + 1, 5, 39 if corners == 4 else 67, subcase, 1, 0, 0, 1, 1, 4 + 21 * (corners + 1)]
        header += [code] + [0] * 135
        if complex_form:
            header[1] = 1005
            header[4] = 50.0
            header[8:10] = complex_form, 4 + 13 * (corners + 1)
        data = b""
        for number, cell in enumerate(nodes[:, :corners], 1):
            data += words(10 * number + 1, 8 if curved else stress_frame, 0, corners)
            for node, place in zip([0, *ids[cell]], [grid.points[cell].mean(0), *grid.points[cell]], strict=True):
                stress = factor * linear(place)[[[0, 3, 5], [3, 1, 4], [5, 4, 2]],]
                stress = _in_curved_axes(stress, place + 5, curved) if curved else stress
                (xx, xy, xz), (_, yy, yz), (_, _, zz) = axes @ stress @ axes.T if stress_frame == 7 else stress
                both = np.array([xx, yy, zz, xy, yz, xz]) * (0.6 + 0.8j)
                data += {
                    0: words(node, xx, xy, *[0.0] * 6, yy, yz, *[0.0] * 4, zz, xz, *[0.0] * 4),
                    2: words(node, *both.real, *both.imag),
                    3: words(node, *np.abs(both), *np.angle(both, deg=True)),
                }[complex_form]
        return words(*header), data

    origin = np.array([1.0, 2, 3])
    frame = 0 if axes is None else 7
    local = np.asarray(grid.points) if axes is None else (np.asarray(grid.points) - origin) @ axes.T
    geometry = [
        words(4501, 45, 1) + b"".join(words(n, frame, *xyz, frame, 0, 0) for n, xyz in zip(ids, local, strict=True))
    ]
    if axes is not None:
        geometry.append(words(2101, 21, 8, 7, 1, 2, 0, *origin, *(origin + axes[2]), *(origin + axes[0] + axes[2])))
    if curved:
        key = (2001, 20, 9) if curved == 2 else (2201, 22, 10)
        geometry.append(words(*key, 8, curved, 2, 0, -5.0, -5.0, -5.0, -5.0, -5.0, 0.0, 0.0, -5.0, 0.0))
    full = ids[nodes[:, HEX20_BY_LEVELS if nodes.shape[1] == 20 else slice(None)]]
    full = np.pad(full, ((0, 0), (0, (10 if corners == 4 else 20) - full.shape[1])))
    key = words(5508, 55, 217) if corners == 4 else words(7308, 73, 253)
    elements = key + b"".join(words(number, 1, *cell) for number, cell in enumerate(full, 1))
    tables = [named("GEOM1S", *geometry), named("GEOM2S", elements) if cards else b""]
    tables.append(named("OES1X1", *results(1, 1, 0.5), *results(2, 1, 1.0), *results(3, 11, 1e-5)))
    if displacement:
        moved = 1e-3 * np.asarray(grid.points) @ (np.eye(3) if axes is None else axes.T)
        rows = b"".join(words(10 * n + 1, 1, *own, 0.0, 0.0, 0.0) for n, own in zip(ids, moved, strict=True))
        tables.append(named("OUGV1", words(11, 1, 0, 2, 1, 0, 0, 0, 1, 8, *[0] * 136), rows))
    path.write_bytes(b"".join(tables) + block(words(0)))
    return path


def msh(path, grid):
    """Version 2.2 in ASCII, for ten-node tetrahedra: step 1 at the nodes, listed backwards; step 2 at element nodes."""
    ids = numbers(grid)
    nodes = table(grid)[:, [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]]
    matrix = linear(grid.points)[:, [0, 3, 5, 3, 1, 4, 5, 4, 2]]

    def section(name, head, rows):
        return "\n".join(
            [f"${name}", *head, str(len(rows)), *(" ".join(map(str, row)) for row in rows), f"$End{name}\n"]
        )

    def tags(step):
        return ["1", '"Stress"', "1", f"{step / 2}", "3", str(step), "9"]

    elements = [(99, 15, 2, 1, 1, ids[0]), *((n, 11, 2, 1, 1, *ids[cell]) for n, cell in enumerate(nodes, 1))]
    path.write_text(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
        + section("Nodes", [], [(n, *xyz) for n, xyz in zip(ids, grid.points, strict=True)])
        + section("Elements", [], [*elements, (100, 11, 2, 2, 1, *ids[nodes[0]])])
        + section("NodeData", tags(0), [(n, *row) for n, row in zip(ids, matrix, strict=True)][::-1])
        + section("ElementNodeData", tags(1), [(n, 10, *matrix[cell].ravel()) for n, cell in enumerate(nodes, 1)])
    )
    return path
