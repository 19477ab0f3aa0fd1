"""`convert` on a million triangles, from MSH 2.2 to each of the other formats and back."""

import functools

from harness import Bench
from table import Row, Table, at_least

FORMATS = Table("formats", "`convert` beside Gmsh's copy of the MSH file", needs=["gmsh"])
MESH = "crisscross -n 500"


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
    other = bench.scratch / f"other.{extension}"
    there, back = bench.race(
        bench.mmadapt("convert", bench.generated(MESH), "-o", other, encoding),
        bench.mmadapt("convert", other, "-o", bench.output),
    )
    megabytes = round(other.stat().st_size / 1e6)
    other.unlink()
    return {
        "MB": megabytes,
        "Seconds to write": there.seconds,
        "Seconds to read": back.seconds,
        "Gmsh's copy over the slower": at_least(5, gmsh_seconds(bench) / max(there, back).seconds),
    }
