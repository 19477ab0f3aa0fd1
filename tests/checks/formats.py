"""The body of formats.sh. It runs in an empty directory, with mmadapt on the PATH."""
import contextlib
import io
import itertools
import subprocess
import sys
import traceback

import gmsh
import meshio
import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkIdList, vtkPoints, vtkStringArray
from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid
from vtkmodules.vtkFiltersParallel import vtkExtractUnstructuredGridPiece
from vtkmodules.vtkFiltersSources import vtkCellTypeSource, vtkSphereSource
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOGeometry import vtkOBJReader, vtkOBJWriter, vtkSTLReader, vtkSTLWriter
from vtkmodules.vtkIOLegacy import vtkUnstructuredGridReader, vtkUnstructuredGridWriter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader, vtkXMLUnstructuredGridWriter

from reopen import with_meshio, with_vtk

FRONT = ["-s", "metric={type: scalar, value: 1 + 9*(x*y)^2}"]
READERS = {"vtu": vtkXMLUnstructuredGridReader, "vtk": vtkUnstructuredGridReader,
           "stl": vtkSTLReader, "obj": vtkOBJReader}


def mmadapt(*arguments, status=0):
    result = subprocess.run(["mmadapt", *arguments], capture_output=True, text=True, check=False)
    assert result.returncode == status, result.stderr
    return result.stderr


def read(path):
    reader = READERS[path[-3:]]()
    reader.SetFileName(path)
    reader.Update()
    return reader.GetOutput()


def write(writer, mesh, path):
    writer.SetFileName(path)
    (writer.SetInputData if mesh.IsA("vtkDataObject") else writer.SetInputConnection)(mesh)
    assert writer.Write()
    return path


def points(mesh):
    return vtk_to_numpy(mesh.GetPoints().GetData())


def values(data, name):
    return vtk_to_numpy(data.GetArray(name))


def areas(mesh):
    measure = vtkCellSizeFilter()
    measure.SetInputData(mesh)
    measure.Update()
    return values(measure.GetOutput().GetCellData(), "Area")


def add(data, name, array):
    array = numpy_to_vtk(array, deep=True)
    array.SetName(name)
    data.AddArray(array)


def square(real, n=8):
    """Triangles of two materials, with fields that are linear, a time and a note."""
    x = np.array([(i / n, j / n, 0) for j in range(n + 1) for i in range(n + 1)], real)
    mesh, nodes, material = vtkUnstructuredGrid(), vtkPoints(), []
    nodes.SetData(numpy_to_vtk(x, deep=True))
    mesh.SetPoints(nodes)
    for j, i in itertools.product(range(n), repeat=2):
        a = j * (n + 1) + i
        mesh.InsertNextCell(5, 3, [a, a + 1, a + n + 2])
        mesh.InsertNextCell(5, 3, [a, a + n + 2, a + n + 1])
        material += [3 if i < n / 2 else 8] * 2
    add(mesh.GetPointData(), "p, in Pa", 2 * x[:, 0] - x[:, 1])
    add(mesh.GetPointData(), "place", x)
    mesh.GetPointData().SetActiveVectors("place")
    add(mesh.GetCellData(), "material", np.array(material, np.int16))
    add(mesh.GetFieldData(), "TimeValue", np.array([0.25]))
    note = vtkStringArray()
    note.SetName("note")
    note.InsertNextValue("made by <VTK>")
    mesh.GetFieldData().AddArray(note)
    return mesh


def check_square(path):
    output = "out" + path[-4:]
    mmadapt(path, "-o", output, *FRONT, "-s", "regions=material")
    before, after = read(path), read(output)
    x = points(after)
    assert np.abs(x - points(before)).max() > 0.02 and with_vtk(path)
    assert with_vtk(output) == with_vtk(path)
    assert np.allclose(values(after.GetPointData(), "p, in Pa"), 2 * x[:, 0] - x[:, 1], atol=1e-6)
    assert np.allclose(values(after.GetPointData(), "place"), x, atol=1e-6)
    assert np.isclose(areas(after)[values(after.GetCellData(), "material") == 3].sum(), 0.5)
    assert np.isclose(areas(after).sum(), 1)
    try:
        original = with_meshio(path)
    except (Exception, SystemExit):
        return
    assert with_meshio(output) == original


def xml_encoding(mode, zlib, wide, big_endian, pieces):
    writer = vtkXMLUnstructuredGridWriter()
    writer.SetDataMode(min(mode, 2))
    writer.SetEncodeAppendedData(mode == 2)
    writer.SetCompressorType(zlib)
    writer.SetBlockSize(256)
    writer.SetHeaderType(64 if wide else 32)
    writer.SetByteOrder(not big_endian)
    writer.SetNumberOfPieces(pieces)
    cutter = vtkExtractUnstructuredGridPiece()
    cutter.SetInputData(square(np.float64 if wide else np.float32))
    check_square(write(writer, cutter.GetOutputPort(), "in.vtu"))


def legacy_encoding(version, binary, real):
    writer = vtkUnstructuredGridWriter()
    writer.SetFileVersion(version)
    writer.SetFileType(1 + binary)
    check_square(write(writer, square(real), "in.vtk"))


def is_affine(cell):
    """Whether the nodes of a straight cell are in the order of VTK's parametric coordinates."""
    x = vtk_to_numpy(cell.GetPoints().GetData())
    own = np.c_[np.reshape(cell.GetParametricCoords()[:x.size], x.shape), np.ones(len(x))]
    return np.allclose(own @ np.linalg.lstsq(own, x, rcond=None)[0], x)


def kind_of_cell(cell_type, order, output):
    """VTK sees the same cells after they have been to Gmsh's format and back."""
    source = vtkCellTypeSource()
    source.SetCellType(cell_type)
    source.SetCellOrder(order)
    source.SetBlocksDimensions(1, 1, 1)
    source.SetOutputPrecision(1)
    source.Update()
    before = source.GetOutput()
    writer = vtkXMLUnstructuredGridWriter if output == "out.vtk" else vtkUnstructuredGridWriter
    path = write(writer(), before, "in.vtu" if output == "out.vtk" else "in.vtk")
    mmadapt("convert", path, "-o", "via.msh")
    mmadapt("convert", "via.msh", "-o", output)
    after = read(output)
    assert np.allclose(points(after), points(before))
    if after.GetCellType(0) == cell_type:
        assert with_vtk(output)[1] == with_vtk(path)[1]
    else:
        assert is_affine(after.GetCell(0))
    if cell_type == 73 and order > 2:  # Gmsh cannot measure these prisms.
        return
    gmsh.open("via.msh")
    kinds = gmsh.model.mesh.getElementTypes()
    at = gmsh.model.mesh.getIntegrationPoints(kinds[0], "Gauss2")[0]
    jacobians = gmsh.model.mesh.getJacobians(kinds[0], at)[1].reshape(before.GetNumberOfCells(), -1)
    assert np.allclose(jacobians, jacobians[:, :1]), "Gmsh sees a straight cell as curved"


def surface(writer_kind, binary, path):
    sphere = vtkSphereSource()
    sphere.SetThetaResolution(16)
    sphere.SetPhiResolution(12)
    sphere.SetRadius(1)
    writer = writer_kind()
    if binary:
        writer.SetFileTypeToBinary()
    output = "out" + path[-4:]
    mmadapt(write(writer, sphere.GetOutputPort(), path), "-o", output, *FRONT)
    assert with_vtk(output) == with_vtk(path) and with_meshio(output) == with_meshio(path)
    x = points(read(output))
    assert np.abs(x - points(read(path))).max() > 0.02
    assert np.allclose(np.linalg.norm(x, axis=1), 1, atol=0.02)


def conversion(kind, output, *flags):
    """meshio sees the same cells in any output as in the MSH file."""
    mmadapt("generate", kind, "-n", "3", "--jitter", "0.1", "-o", "in.msh")
    mmadapt("convert", "in.msh", "-o", output, *flags)
    before, after = meshio.read("in.msh", "gmsh"), meshio.read(output)
    shape = before.cells[-1].type
    old, new = (mesh.points[mesh.cells_dict[shape]] for mesh in (before, after))
    assert np.allclose(old[..., :new.shape[-1]], new, rtol=0, atol=1e-7)
    assert output.endswith("su2") or read(output).GetNumberOfCells() >= len(old)


def from_meshio(path, options):
    mmadapt("generate", "cube" if path[-3:] in ("vtu", "vtk", "su2") else "icosphere", "-n", "3",
            "-o", "in.msh")
    mesh = meshio.read("in.msh", "gmsh")
    meshio.write(path, meshio.Mesh(mesh.points, mesh.cells[-1:]), **options)
    mmadapt(path, "-o", "out" + path[-4:], *FRONT)
    assert with_meshio("out" + path[-4:]) == with_meshio(path)


def refusal(words, prepare):
    writer, mesh = vtkXMLUnstructuredGridWriter(), square(np.float64)
    prepare(writer, mesh)
    assert words in mmadapt(write(writer, mesh, "in.vtu"), status=3)


def polyhedron(_, mesh):
    faces = vtkIdList()
    for number in (4, 3, 0, 1, 9, 3, 0, 1, 10, 3, 0, 9, 10, 3, 1, 9, 10):
        faces.InsertNextId(number)
    mesh.InsertNextCell(42, faces)
    mesh.GetCellData().Initialize()


def cases():
    both = (False, True)
    for mode, zlib, wide, big_endian in itertools.product(range(4), both, both, both):
        for pieces in (1, 3) if wide == big_endian else (1,):
            yield xml_encoding, mode, zlib, wide, big_endian, pieces
    for choice in itertools.product((42, 51), both, (np.float32, np.float64)):
        yield legacy_encoding, *choice
    kinds = [(kind, 1) for kind in (3, 5, 9, 10, 12, 13, 14, 21, 22, 23, 24, 25, 26, 27)]
    kinds += [(kind, order) for kind in range(68, 74) for order in (2, 3, 4)]
    for kind, output in itertools.product(kinds, ("out.vtu", "out.vtk")):
        yield kind_of_cell, *kind, output
    yield from ((surface, vtkSTLWriter, binary, "in.stl") for binary in both)
    yield surface, vtkOBJWriter, False, "in.obj"
    for kind, output in itertools.product(("square", "hexes"), ("out.vtu", "out.vtk")):
        yield from ((conversion, kind, output, flag) for flag in ("--text", "--binary"))
    yield from ((conversion, kind, "out.su2") for kind in ("square", "quads", "cube", "hexes"))
    yield from ((conversion, "icosphere", "out.stl", flag) for flag in ("--text", "--binary"))
    yield conversion, "icosphere", "out.obj"
    for path in ("in.vtu", "in.vtk", "in.stl"):
        yield from ((from_meshio, path, {"binary": binary}) for binary in both)
    yield from_meshio, "in.obj", {}
    yield refusal, "a polyhedron", polyhedron
    yield refusal, "vtkLZ4DataCompressor", lambda writer, _: writer.SetCompressorTypeToLZ4()


def main():
    passed = failed = 0
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    for check, *arguments in cases():
        try:
            with contextlib.redirect_stderr(io.StringIO()), contextlib.redirect_stdout(io.StringIO()):
                check(*arguments)
            passed += 1
        except Exception:
            print(check.__name__, *arguments, traceback.format_exc(-2), file=sys.stderr)
            failed += 1
    print(f"formats: {passed} passed, {failed} failed")
    return failed > 0


if __name__ == "__main__":
    sys.exit(main())
