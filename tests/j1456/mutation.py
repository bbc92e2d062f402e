"""Mutation testing of the rules, on a copy: `python -m tests.j1456.mutation NEW_FOLDER`.

It needs mutmut 3, which runs on Linux and macOS. Afterwards, in that folder, `mutmut results`
lists its survivors and `mutmut show NAME` prints one. mutmut leaves constants, defaults and the
choice between `min` and `max` alone, so a first pass tries those and prints its own survivors.
"""

import ast
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
COPIED = ("compliance/__init__.py", "compliance/units.py", "tests/__init__.py", "docs/j1456.md")
# Hardness conversion enters no verdict. The property tests are slow, and an example should pin each
# rule anyway.
LEFT_OUT = shutil.ignore_patterns("__pycache__", "*hardness*", "test_properties.py")
CONFIG = """
[tool.mutmut]
source_paths = ["compliance"]
only_mutate = ["compliance/j1456/*"]
also_copy = ["docs"]

[tool.pytest.ini_options]
pythonpath = ["."]
testpaths = ["tests"]
addopts = "--import-mode=importlib --tb=no --assert=plain"
"""
# mutmut passes over what is decorated, so the copy has no cache and declares properties otherwise.
CACHE = re.compile(r"@lru_cache.*\n")
PROPERTY = re.compile(r"    @property\n    def (\w+)(\(self\).*\n(?:        .*\n)+)")
UNDECORATED = r"    def get_\1\2\n    \1 = property(get_\1)\n"
OPPOSITES = {"min": "max", "any": "all", "floor": "ceil"}
OPPOSITES |= {second: first for first, second in OPPOSITES.items()}


def assigned(body):
    """The nodes of each value assigned in a module or its classes."""
    for statement in body:
        if isinstance(statement, ast.ClassDef):
            yield from assigned(statement.body)
        elif isinstance(statement, ast.Assign | ast.AnnAssign) and statement.value:
            yield from ast.walk(statement.value)


def changes(tree):
    """Each as a node, its attribute and another value for that."""
    for node in assigned(tree.body):
        match node:
            case ast.Constant(bool(value)):
                yield node, "value", not value
            case ast.Constant(int(value)):
                yield from ((node, "value", value + step) for step in (1, -1))
            case ast.Constant(str(value)):
                yield node, "value", value + "1"
    for node in ast.walk(tree):
        if isinstance(node, ast.Name) and node.id in OPPOSITES:
            yield node, "id", OPPOSITES[node.id]


def passes(folder):
    command = [sys.executable, "-B", "-m", "pytest", "-xq"]
    return subprocess.run(command, cwd=folder, capture_output=True, check=False).returncode == 0


def first_pass(folder):
    assert passes(folder), "The tests fail with nothing changed."
    tried = 0
    for path in sorted((folder / "compliance/j1456").glob("[a-z]*.py")):
        source = path.read_text("utf-8")
        tree = ast.parse(source)
        for node, name, other in changes(tree):
            usual = getattr(node, name)
            setattr(node, name, other)
            path.write_text(f"from math import ceil, floor\n{ast.unparse(tree)}", "utf-8")
            setattr(node, name, usual)
            tried += 1
            if passes(folder):
                print(f"survived: {path.name}:{node.lineno} {usual!r} -> {other!r}", flush=True)
        path.write_text(source, "utf-8")
    print(f"{tried} mutants in the first pass", flush=True)


def main(folder):
    for name in ("compliance/j1456", "tests/j1456"):
        shutil.copytree(ROOT / name, folder / name, ignore=LEFT_OUT)
    (folder / "docs").mkdir()
    for name in COPIED:
        shutil.copy(ROOT / name, folder / name)
    (folder / "pyproject.toml").write_text(CONFIG, "utf-8")
    first_pass(folder)
    for path in (folder / "compliance/j1456").glob("*.py"):
        source = CACHE.sub("", path.read_text("utf-8"))
        path.write_text(PROPERTY.sub(UNDECORATED, source), "utf-8")
    subprocess.run(["mutmut", "run", "--max-children", "1"], cwd=folder, check=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
