"""Made-up modules, and bundles of them. Nothing here uses the code under test."""

import hashlib
import io
import tarfile

M = "modules/acme/trim"

PROCESS = """\
process {component} {{
    input:
    tuple val(meta), path(reads)
    val quality

    output:
    tuple val(meta), path('*.fq'), emit: trimmed

    script:
    \"\"\"
    trim -q ${{quality}} ${{reads}}
    echo one
    echo two
    echo three
    echo four
    echo {version}
    \"\"\"
}}
"""

META = """\
name: {name}
version: {version}
description: Trim reads
license: MIT
input:
  - - name: meta
      type: map
      description: The sample
    - name: reads
      type: file
      description: The reads
  - name: quality
    type: integer
    description: The lowest quality to keep
output:
  - - name: meta
      type: map
      description: The sample
    - name: trimmed
      type: file
      description: The trimmed reads
"""


def component(name):
    return name.rpartition("/")[2].upper()


def process(name="acme/trim", version="1.0.0", meta="", **more):
    return {
        "main.nf": PROCESS.format(component=component(name), version=version),
        "meta.yml": META.format(name=name, version=version) + meta,
        "README.md": f"# {name}\n",
        **more.get("files", {}),
    }


def workflow(name, version, *pins):
    names = [pin.partition("@")[0] for pin in pins]
    includes = "".join(f"include {{ {component(it)} }} from '{it}'\n" for it in names)
    calls = "".join(f"    {component(it)}(reads, 20)\n" for it in names)
    return {
        "main.nf": f"{includes}\nworkflow {component(name)} {{\n    take:\n    reads; q\n\n    main:\n{calls}}}\n",
        "meta.yml": f"name: {name}\nversion: {version}\nkind: Workflow\ndescription: Clean reads\nlicense: MIT\n"
        f"requires:\n  modules: [{', '.join(pins)}]\n",
        "README.md": f"# {name}\n",
    }


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def bundle(files, *members):
    """A file whose name ends in .sh is executable. `members` are TarInfo objects with no content."""
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz", format=tarfile.PAX_FORMAT, compresslevel=1) as tar:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size, member.mode = len(as_bytes(content)), 0o755 if name.endswith(".sh") else 0o644
            tar.addfile(member, io.BytesIO(as_bytes(content)))
        for member in members:
            tar.addfile(member)
    return buffer.getvalue()


def nextflow_checksum(folder):
    paths = {path.relative_to(folder).as_posix().encode(): path for path in folder.rglob("*") if path.is_file()}
    parts = (name + path.read_bytes() for name, path in sorted(paths.items()) if path.name != ".module-info")
    return hashlib.sha256(b"".join(parts)).hexdigest()


def write_files(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(as_bytes(content))


def install_like_nextflow(folder, files, registry="https://registry.invalid/api"):
    write_files(folder, files)
    url = registry.replace(":", "\\:")
    record = f"#Thu Apr 09 15:26:39 CEST 2026\nregistryUrl={url}\nchecksum={nextflow_checksum(folder)}\n"
    (folder / ".module-info").write_text(record)
