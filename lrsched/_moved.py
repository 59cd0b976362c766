"""Keeps released import paths working: each old name of a module gives the module itself."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import CodeType, ModuleType
from typing import Any

#: Where each module is now. A package's modules follow it, unless they have a row of their own.
MOVED = {
    "lrsched.cli": "lrsched_tools.cli",
    "lrsched.logs": "lrsched_tools.logs",
    "lrsched.plots.clinic": "lrsched_tools.plots",
    "lrsched.publishing": "lrsched_tools.publishing",
    "lrsched.solvers.branch": "lrsched.solvers.exact.branch",
    "lrsched.solvers.ceilings": "lrsched.solvers.exact.bounds",
    "lrsched.solvers.convex": "lrsched.solvers.exact.certificate",
    "lrsched.solvers.hull": "lrsched.solvers.exact.hull",
    "lrsched.teaching": "lrsched_tools.teaching",
    "lrsched.template": "lrsched_tools.template",
    "lrsched_tools.publishing.sphinx.downloads": "lrsched_tools.publishing.sphinx.launch",
    "lrsched_tools.teaching.explorer": "lrsched_tools.publishing.sphinx.explorer_days",
}


def current_name(name: str) -> str:
    """Follow a module through all its moves."""
    for old, new in MOVED.items():
        if name == old or name.startswith(f"{old}."):
            return current_name(new + name.removeprefix(old))
    return name


class Forwarder:
    """A finder and loader for ``sys.meta_path``."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        if current_name(name) == name or not (real := find_spec(current_name(name))):
            return None
        loader: Any = self
        spec = ModuleSpec(name, loader, origin=real.origin)
        spec.submodule_search_locations = real.submodule_search_locations
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        """Let Python make a blank module, which `exec_module` then replaces."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(current_name(module.__name__))

    def get_code(self, name: str) -> CodeType:
        """What ``python -m`` runs."""
        real: Any = find_spec(current_name(name))
        return real.loader.get_code(real.name)


# It goes first, or Python would load a second copy of a moved package's modules by their path.
sys.meta_path.insert(0, Forwarder())
