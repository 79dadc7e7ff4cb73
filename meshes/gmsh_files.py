"""Reading a Gmsh file through meshio, without losing a physical group.

Format 4.1 gives a reversed entity its group's tag with a minus, which meshio does not match. And
of groups that share a name, such as the curves and the surface of a vane, meshio keeps one.
"""

import codecs
import re
import tempfile
from pathlib import Path
from typing import Any

import meshio

_NAMES = re.compile(rb"(?m)^\$PhysicalNames\s+\d+\s*\n((?s:.*?))\$EndPhysicalNames")
_GROUP = re.compile(r'(?m)^[ \t]*(\d)[ \t]+-?(\d+)[ \t]+"?(.*?)"?[ \t\r]*$')


def read_gmsh(path: Path) -> tuple[Any, dict[str, str]]:
    """The mesh with a key for each group and each of its two signs, and the name of each key."""
    data, names = path.read_bytes().removeprefix(codecs.BOM_UTF8).lstrip(), dict[str, str]()
    with tempfile.TemporaryFile() as copy:  # meshio reads only a real file
        if section := _NAMES.search(data):
            lines = []
            for dimension, tag, name in _GROUP.findall(section[1].decode(errors="replace")):
                for signed in (tag, f"-{tag}"):
                    names[key := f"group{len(names)}"] = name
                    lines.append(f'{dimension} {signed} "{key}"\n')
            keyed = f"$PhysicalNames\n{len(lines)}\n{''.join(lines)}$EndPhysicalNames"
            data = data[: section.start()] + keyed.encode() + data[section.end() :]
        copy.write(data)
        copy.seek(0)
        return meshio.gmsh.main.read_buffer(copy), names
