"""Mutation testing of the rules, on a copy: `python -m tests.j1456.mutation NEW_FOLDER`.

It needs mutmut 3, which runs on Linux and macOS. Afterwards, in that folder, `mutmut results`
lists the survivors and `mutmut show NAME` prints one.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
COPIED = ("compliance/__init__.py", "compliance/units.py", "tests/__init__.py", "docs/j1456.md")
# The property tests are left out: they are slow, and an example should pin each rule anyway.
CONFIG = """
[tool.mutmut]
source_paths = ["compliance"]
only_mutate = ["compliance/j1456/*"]
also_copy = ["docs"]
pytest_add_cli_args = ["--import-mode=importlib", "--tb=no", "--assert=plain"]
pytest_add_cli_args_test_selection = ["tests/j1456", "--ignore=tests/j1456/test_properties.py"]

[tool.pytest.ini_options]
pythonpath = ["."]
"""
# mutmut passes over decorated methods, so in the copy a property is declared without one.
PROPERTY = re.compile(r"    @property\n    def (\w+)(\(self\).*\n(?:        .*\n)+)")
UNDECORATED = r"    def get_\1\2\n    \1 = property(get_\1)\n"


def main(folder):
    for name in ("compliance/j1456", "tests/j1456"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    (folder / "docs").mkdir()
    for name in COPIED:
        shutil.copy(ROOT / name, folder / name)
    (folder / "pyproject.toml").write_text(CONFIG, "utf-8")
    for path in (folder / "compliance/j1456").glob("*.py"):
        path.write_text(PROPERTY.sub(UNDECORATED, path.read_text("utf-8")), "utf-8")
    subprocess.run(["mutmut", "run", "--max-children", "1"], cwd=folder, check=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
