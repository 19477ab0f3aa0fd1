"""Other programs' views of SU2, VTK, STL and OBJ files: all but the coordinates and the values.

Each reader gives None for a format that it is not asked to know, and may raise for a file that it
cannot open.
"""
import re
import tempfile
from pathlib import Path

import meshio
import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOGeometry import vtkOBJReader, vtkSTLReader
from vtkmodules.vtkIOLegacy import vtkUnstructuredGridReader
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

# Arrays that label their cells or points, and so must keep their values.
TAGS = re.compile(r"medit:ref|su2:tag|gmsh:.*|obj:group_ids|group|entity|(cell|vertex)_number")


def array_view(name, values):
    values = np.asarray(values)
    return name, values.shape, values.dtype.kind, values.tolist() if TAGS.fullmatch(name) else None


def vtk_arrays(data):
    arrays = [data.GetAbstractArray(i) for i in range(data.GetNumberOfArrays())]
    return [array_view(array.GetName() or "", vtk_to_numpy(array)) if array.IsNumeric()
            else (array.GetName(), array.GetNumberOfValues()) for array in arrays]


def vtk_cells(cells):
    return [vtk_to_numpy(array).tolist()
            for array in (cells.GetOffsetsArray(), cells.GetConnectivityArray())]


def with_vtk(path):
    kind = {".vtu": vtkXMLUnstructuredGridReader, ".vtk": vtkUnstructuredGridReader,
            ".stl": vtkSTLReader, ".obj": vtkOBJReader}.get(Path(path).suffix)
    if not kind:
        return None
    reader, errors = kind(), []
    reader.AddObserver("ErrorEvent", lambda *event: errors.append(event))
    if kind is vtkUnstructuredGridReader:
        for attribute in ("Scalars", "Vectors", "Normals", "Tensors", "TCoords", "Fields"):
            getattr(reader, f"ReadAll{attribute}On")()
    reader.SetFileName(str(path))
    reader.Update()
    mesh = reader.GetOutput()
    if errors or mesh.GetNumberOfCells() == 0:
        return None
    if mesh.IsA("vtkPolyData"):
        cells = [vtk_cells(part) for part in (mesh.GetVerts(), mesh.GetLines(), mesh.GetPolys())]
    else:
        cells = [vtk_cells(mesh.GetCells()), vtk_to_numpy(mesh.GetCellTypesArray()).tolist()]
    return (mesh.GetNumberOfPoints(), cells,
            [vtk_arrays(data) for data in (mesh.GetPointData(), mesh.GetCellData(),
                                           mesh.GetFieldData())])


def meshio_view(path):
    mesh = meshio.read(path)
    return (len(mesh.points), [(block.type, block.data.tolist()) for block in mesh.cells],
            [array_view(name, values) for name, values in sorted(mesh.point_data.items())],
            [array_view(name, values) for name, blocks in sorted(mesh.cell_data.items())
             for values in blocks])


def su2_zones(path):
    """meshio reads one zone, and none of the sections that follow the markers."""
    zones = re.split(r"^\s*IZONE\s*=.*\n", Path(path).read_text("latin-1"), flags=re.M)
    with tempfile.TemporaryDirectory() as folder:
        for zone in zones[1:] or zones:
            mesh, *rest = re.split(r"^(?=\s*(?:NPERIODIC|FFD_NBOX))", zone, maxsplit=1, flags=re.M)
            Path(folder, "zone.su2").write_text(mesh, "latin-1")
            yield meshio_view(Path(folder, "zone.su2")), re.findall(r"MARKER_TAG.*", mesh), rest


def with_meshio(path):
    if Path(path).suffix == ".su2":
        return list(su2_zones(path))
    return meshio_view(path) if Path(path).suffix in (".vtu", ".vtk", ".stl", ".obj") else None


READERS = {"VTK": with_vtk, "meshio by zone": with_meshio}
