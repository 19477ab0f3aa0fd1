"""Other programs' views of a mesh file: its elements and tags, or None if they cannot open it."""
import contextlib
import multiprocessing
import os

import gmsh
import meshio

import reopen


def with_meshio(path):
    mesh = meshio.read(path, "gmsh" if path.endswith(".msh") else None)
    tags = {name: [block.tolist() for block in blocks] for name, blocks in mesh.cell_data.items()
            if name.startswith(("gmsh:", "medit:"))}
    cells = [(block.type, block.data.tolist()) for block in mesh.cells]
    return len(mesh.points), cells, tags, sorted(mesh.field_data)


def with_gmsh(path):
    gmsh.initialize()
    gmsh.open(path)
    model = gmsh.model
    nodes = sorted(model.mesh.getNodes()[0].tolist())
    elements = [(entity, number, row) for entity in model.getEntities()
                for numbers, rows in zip(*model.mesh.getElements(*entity)[1:])
                for number, row in zip(numbers.tolist(), rows.reshape(len(numbers), -1).tolist())]
    groups = [(group, model.getPhysicalName(*group), sorted(model.getEntitiesForPhysicalGroup(*group)))
              for group in model.getPhysicalGroups()]
    gmsh.finalize()
    return (nodes, sorted(elements), groups) if nodes else None


def readers_of(path):
    if path.suffix in (".msh", ".mesh", ".meshb"):
        return {"meshio": with_meshio, "Gmsh": with_gmsh}
    return reopen.READERS


def _answer(reader, paths, pipe):
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    for path in paths:
        pipe.send(reader(str(path)))


def views(reader, paths):
    """In a process of its own, since a reader may crash, hang or exit on a file that it dislikes.
    That file and those after it get None."""
    ours, theirs = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("fork").Process(target=_answer, args=(reader, paths, theirs))
    child.start()
    theirs.close()
    found = []
    with contextlib.suppress(EOFError):
        while len(found) < len(paths) and ours.poll(60):
            found.append(ours.recv())
    child.kill()
    child.join()
    return found + [None] * (len(paths) - len(found))
