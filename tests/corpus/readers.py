"""Other programs' views of a mesh file: its elements and tags, or None if they cannot open it."""
import multiprocessing
import os

import gmsh
import meshio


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
    if not nodes:
        return None
    elements = [(entity, number, row) for entity in model.getEntities()
                for numbers, rows in zip(*model.mesh.getElements(*entity)[1:])
                for number, row in zip(numbers.tolist(), rows.reshape(len(numbers), -1).tolist())]
    groups = [(group, model.getPhysicalName(*group), sorted(model.getEntitiesForPhysicalGroup(*group)))
              for group in model.getPhysicalGroups()]
    return nodes, sorted(elements), groups


READERS = {"meshio": with_meshio, "Gmsh": with_gmsh}


def _answer(reader, path, pipe):
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    pipe.send(reader(path))


def view(reader, path):
    """In a process of its own, since a reader may crash, hang or exit on a file that it dislikes."""
    ours, theirs = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("fork").Process(target=_answer,
                                                        args=(reader, str(path), theirs))
    child.start()
    theirs.close()
    try:
        return ours.recv() if ours.poll(20) else None
    except EOFError:
        return None
    finally:
        child.kill()
        child.join()
