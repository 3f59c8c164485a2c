"""Each test runs its own processes, on a private copy of the package with three tiny modules."""

import ast
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import gopt

PACKAGE = Path(gopt.__file__).parent
HEADER = "from gopt.runtime.compiling import kernel\n"
MODULES = {
    "__init__": "",
    "constant": "STEP = 1.0\n",
    "callee": HEADER + "from gopt.constant import STEP\n@kernel\ndef step(x):\n    return x + STEP\n",
    "extra": HEADER + "@kernel\ndef half(x):\n    return x / 2\n",
    "caller": HEADER + "from gopt.callee import step\n@kernel\ndef twice(x):\n    return step(step(x))\n",
}
SCRIPT = """
import logging, pathlib
logging.basicConfig(level=logging.INFO)
from gopt.caller import twice
{after_import}
print(twice(0.0))
"""


class Project:
    def __init__(self, root):
        self.root, self.cache = root, root / "cache"
        shutil.copytree(PACKAGE / "runtime", root / "gopt" / "runtime")
        shutil.copy(PACKAGE / "errors.py", root / "gopt")
        for name, text in MODULES.items():
            self.write(name, text)

    def write(self, module, text):
        (self.root / "gopt" / f"{module}.py").write_text(text)

    def start(self, after_import=""):
        return subprocess.Popen(
            [sys.executable, "-B", "-c", SCRIPT.format(after_import=after_import)],
            cwd=self.root,
            env=os.environ | {"GOPT_CACHE_DIR": str(self.cache), "PYTHONPATH": str(self.root)},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    def run(self, after_import=""):
        return outcome(self.start(after_import))


def outcome(process):
    output, messages = process.communicate()
    assert process.returncode == 0, messages
    return float(output), "compiled" if "Compiling" in messages else "cached"


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


def test_the_cache_follows_imported_sources_and_no_others(project):
    assert project.run() == (2, "compiled")
    project.write("unrelated", "")
    assert project.run() == (2, "cached")
    project.write("constant", "STEP = 5.0\n")
    assert project.run() == (10, "compiled")


def notices(project, after_import=""):
    _, messages = project.start(after_import).communicate()
    return re.findall("for the first time|a few more|cannot be kept", messages)


def test_the_notice_tells_the_first_run_from_a_later_feature(project):
    feature = "from gopt.extra import half; half(1.0)"
    assert notices(project) == ["for the first time"]
    assert notices(project, feature) == ["a few more"]
    assert notices(project, feature) == []
    project.write("constant", "STEP = 5.0\n")  # as an upgrade would: the stored files are of no use
    assert notices(project) == ["for the first time"]


def test_each_run_in_a_process_has_one_notice(project):
    first_run = "from gopt.extra import half; half(1.0); half(1)"
    next_run = "from gopt.runtime.compile_notice import announce_again; announce_again()"
    assert notices(project, f"{first_run}; {next_run}") == ["for the first time", "a few more"]


def test_an_edit_after_import_does_not_poison_the_cache(project):
    assert project.run("pathlib.Path('gopt/constant.py').write_text('STEP = 5.0')") == (2, "compiled")
    assert project.run() == (10, "compiled")


@pytest.mark.parametrize(
    "damage",
    [
        pytest.param(lambda data: data[: len(data) // 2], id="truncated"),
        pytest.param(lambda data: b"compiled code\nwas here\n", id="overwritten"),
        pytest.param(lambda data: data[:600] + bytes([data[600] ^ 1]) + data[601:], id="one bit"),
    ],
)
def test_a_damaged_file_is_compiled_again(project, damage):
    project.run()
    (stored,) = project.cache.iterdir()
    stored.write_bytes(damage(stored.read_bytes()))
    assert project.run() == (2, "compiled")
    assert project.run() == (2, "cached")


def test_kernels_run_without_a_writable_cache(project):
    project.cache = project.root / "gopt" / "constant.py" / "cache"  # below a file: not even root can write
    assert project.run() == (2, "compiled")
    assert notices(project, "twice(1)") == ["for the first time", "cannot be kept"]


def test_two_processes_may_compile_at_once(project):
    processes = [project.start(), project.start()]
    assert [outcome(process)[0] for process in processes] == [2, 2]
    assert len(list(project.cache.iterdir())) == 1
    assert project.run() == (2, "cached")


def test_kernel_modules_import_in_the_one_way_that_the_cache_follows():
    """It would miss a relative import, `import gopt.module` and `from gopt.package import module`."""
    sources = [path for path in PACKAGE.rglob("*.py") if "@kernel" in path.read_text()]
    assert sources
    for path in sources:
        for statement in ast.parse(path.read_text()).body:
            if isinstance(statement, ast.Import):
                assert not any(alias.name.startswith("gopt") for alias in statement.names), path
            elif isinstance(statement, ast.ImportFrom):
                assert statement.level == 0, path
                folder = PACKAGE.parent.joinpath(*statement.module.split("."))
                if statement.module != "gopt.runtime.compiling":  # whose `kernel` is the decorator
                    assert not any((folder / f"{alias.name}.py").exists() for alias in statement.names), path
