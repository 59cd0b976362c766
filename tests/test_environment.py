"""What can be checked of the set-up files without conda or a network."""

import tomllib
from importlib.metadata import version

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from lrsched_tools.publishing import sources


def read(name):
    return (sources.ROOT / name).read_text(encoding="utf-8")


PYPROJECT = tomllib.loads(read("pyproject.toml"))


def test_every_dependency_is_pinned_within_its_range():
    lines = [line for line in read("requirements.lock").splitlines() if line[:1].isalnum()]
    pins = {pin.name: str(pin.specifier).removeprefix("==") for pin in map(Requirement, lines)}
    project = PYPROJECT["project"]
    for line in sum(project["optional-dependencies"].values(), project["dependencies"]):
        wanted = Requirement(line)
        assert pins[canonicalize_name(wanted.name)] in wanted.specifier


def test_conda_installs_a_supported_python_and_the_same_pins():
    python, _, pip = yaml.safe_load(read("environment.yml"))["dependencies"]
    supported = Requirement("python" + PYPROJECT["project"]["requires-python"]).specifier
    assert python.removeprefix("python=") in supported
    assert pip == {"pip": ["-r requirements.lock", "-e ."]}


def test_the_wheel_carries_every_part_of_the_book():
    carried = PYPROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"]
    assert carried == {part: f"lrsched_tools/_book/{part}" for part in sources.PARTS}


def test_the_citation_names_this_version():
    assert yaml.safe_load(read("CITATION.cff"))["version"] == version("lrsched")
