"""`convert` on a million triangles, from MSH 2.2 to each of the other formats and from it."""

import functools

from harness import Bench, run
from table import Row, Table, at_least

FORMATS = Table("formats", "`convert` beside Gmsh's copy", needs=["gmsh"])
MESH = "crisscross -n 500"
GMSH_READS = ("stl",)  # For the others, it copies the MSH file.


@functools.cache
def gmsh_seconds(bench: Bench) -> float:
    return bench.race(bench.gmsh_copy(bench.generated(MESH)))[0].seconds


@FORMATS.row("su2", extension="su2")
@FORMATS.row("vtu", extension="vtu")
@FORMATS.row("vtu-binary", extension="vtu", encoding="--binary")
@FORMATS.row("vtk", extension="vtk")
@FORMATS.row("vtk-binary", extension="vtk", encoding="--binary")
@FORMATS.row("stl", extension="stl")
@FORMATS.row("stl-binary", extension="stl", encoding="--binary")
@FORMATS.row("obj", extension="obj")
def there_and_back(bench: Bench, extension: str, encoding: str = "--text") -> Row:
    """The way back is to Medit's text, which like the MSH file has no measures of the cells."""
    other, medit = bench.scratch / f"other.{extension}", bench.scratch / "other.mesh"
    there, back = bench.race(
        bench.mmadapt("convert", bench.generated(MESH), "-o", other, encoding),
        bench.mmadapt("convert", other, "-o", medit),
    )
    copy = run(bench.gmsh_copy(other)).seconds if extension in GMSH_READS else gmsh_seconds(bench)
    megabytes = round(other.stat().st_size / 1e6)
    other.unlink()
    medit.unlink()
    return {
        "MB": megabytes,
        "Seconds to write": there.seconds,
        "Seconds to read": back.seconds,
        "Gmsh over writing": at_least(5, gmsh_seconds(bench) / there.seconds),
        "Gmsh over reading": at_least(5, copy / back.seconds),
    }
