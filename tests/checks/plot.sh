#!/bin/sh
# Other programs read what we write: xmllint and Python the plots, jq the reports.
. tests/checks/common.sh
cd "$scratch"

name=$(printf 'a<b>&"\\\033\351.msh')
for kind in interval crisscross cube icosphere; do
    quietly mmadapt generate $kind -n 4 --jitter 0.1 -o "$name"
    quietly mmadapt "$name" --plot a.svg --report a.json
    quietly xmllint --noout a.svg
    quietly jq -e '.job.mesh == "a<b>&\"\\\u001b\u00e9.msh"' a.json
    pass
done

# A large mesh is an image, whose chunks and pixels must pass their sums.
quietly mmadapt generate square -n 130 -o large.msh
quietly mmadapt quality large.msh --plot large.svg
quietly xmllint --noout large.svg
python3 - <<'END'
import base64, re, struct, zlib
png = base64.b64decode(re.search(r'base64,([^"]*)', open("large.svg").read())[1], validate=True)
at, chunks = 8, {}
while at < len(png):
    end = at + 8 + int.from_bytes(png[at:at + 4], "big")
    assert zlib.crc32(png[at + 4:end]) == int.from_bytes(png[end:end + 4], "big")
    chunks[png[at + 4:at + 8]] = png[at + 8:end]
    at = end + 4
width, height = struct.unpack(">II", chunks[b"IHDR"][:8])
rows = zlib.decompress(chunks[b"IDAT"])
assert len(rows) == (width + 1) * height and b"IEND" in chunks
middle = rows[height // 2 * (width + 1):][:width + 1]
assert len(middle.strip(b"\0")) > height / 2 and 0 not in middle.strip(b"\0"), "the mesh has gaps"
END
pass
finish
