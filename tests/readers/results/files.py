"""One model in every format."""

import meshio
import numpy as np
import pytest
import pyvista as pv
import pyvista_frd
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

from tests.readers.results import writers
from tests.readers.results.samples import NAMES, T, bare, linear, matrices, table

HEX20 = T.QUADRATIC_HEXAHEDRON
HEX8 = T.HEXAHEDRON
TET10 = T.QUADRATIC_TETRA


def as_meshio(grid, library=meshio):
    kind = {HEX8: "hexahedron", HEX20: "hexahedron20", TET10: "tetra10"}[grid.celltypes[0]]
    stress = matrices(grid["stress"]).reshape(-1, 9)
    return library.Mesh(np.array(grid.points), [(kind, table(grid))], point_data={"stress": stress})


def listing(path, kind, tag, members):
    rows = "".join(f"<{tag} {attributes}/>" for attributes in members)
    path.write_text(f'<VTKFile type="{kind}"><{kind}>{rows}</{kind}></VTKFile>')
    return path


def pvtu(folder, grid):
    for n, cells in enumerate(np.array_split(np.arange(grid.n_cells), 3)):
        grid.extract_cells(cells).save(folder / f"piece{n}.vtu")
    return listing(folder / "m.pvtu", "PUnstructuredGrid", "Piece", [f'Source="piece{n}.vtu"' for n in range(3)])


def rst(path, grid):
    library = pytest.importorskip("meshioplusplus")
    mesh = as_meshio(grid, library)
    values = linear(grid.points)[table(grid)].reshape(grid.n_cells, -1)
    mesh.point_data = {"U": np.array(grid.points) / 100}
    mesh.cell_data = {"S": [values]}
    mesh.field_data["ansys:layout:S"] = np.array([table(grid).shape[1], 6])
    library.write(path, mesh, file_format="ansys_rst")
    words = np.fromfile(path, "<i4")
    words[28] = len(words)  # Ansys states the file's length
    words.tofile(path)
    return path


def saved(path, mesh, **options):
    mesh.save(path, **options) if isinstance(mesh, pv.DataObject) else mesh.write(path, **options)
    return path


def raw_vtu(path, grid):
    writer = vtkXMLUnstructuredGridWriter()
    writer.SetInputData(grid)
    writer.SetFileName(str(path))
    writer.EncodeAppendedDataOff()
    writer.Write()
    return path


def tecplot(path, grid):
    mesh = as_meshio(grid)
    mesh.point_data = {f"S{name}": np.array(grid["stress"][:, n]) for n, name in enumerate(NAMES)}
    return saved(path, mesh)


def binary_frd(path, grid):
    pyvista_frd.convert(writers.frd(path.with_name("text.frd"), grid), path, binary=True)
    return path


FILES = {
    "xml.vtu": lambda path, grid: saved(path, grid),
    "ascii.vtu": lambda path, grid: saved(path, grid, binary=False),
    "raw.vtu": raw_vtu,
    "binary.vtk": lambda path, grid: saved(path, grid),
    "ascii.vtk": lambda path, grid: saved(path, as_meshio(grid), file_format="vtk42", binary=False),
    "old.vtk": lambda path, grid: saved(path, as_meshio(grid), file_format="vtk42"),
    "m.vtkhdf": lambda path, grid: saved(path, bare(grid, stress=matrices(grid["stress"]).reshape(-1, 9))),
    "m.vtm": lambda path, grid: saved(path, pv.MultiBlock([grid.extract_cells(0), grid.extract_cells(0, invert=True)])),
    "m.pvtu": lambda path, grid: pvtu(path.parent, grid),
    "ascii.frd": writers.frd,
    "binary.frd": binary_frd,
    "classic.e": writers.exodus,
    "hdf5.exo": lambda path, grid: writers.exodus(path, grid, hdf5=True),
    "m.rmed": writers.med,
    "m.vmap": writers.vmap,
    "m.op2": writers.op2,
    "hdf5.xdmf": lambda path, grid: saved(path, as_meshio(grid)),
    "inline.xdmf": lambda path, grid: saved(path, as_meshio(grid), data_format="XML"),
    "raw.xdmf": lambda path, grid: saved(path, as_meshio(grid), data_format="Binary"),
    "v4.msh": lambda path, grid: saved(path, as_meshio(grid), file_format="gmsh"),
    "v2.msh": lambda path, grid: saved(path, as_meshio(grid), file_format="gmsh22"),
}
