"""Running one chapter with a user's parameters."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat

from lrsched_tools.publishing import destination, parameters, sources
from lrsched_tools.publishing.execute import execute
from lrsched_tools.publishing.report import report
from lrsched_tools.publishing.standalone import relinked


def run_chapter(name: str, pairs: Iterable[Sequence[str]], out: Path) -> list[Path]:
    """Leave the executed notebook, its report, figures and tables in ``out``, and list them.

    ``pairs`` holds each parameter's name and value as typed. The notebook runs in the current
    folder, so a relative path among the values means what the user expects.
    """
    path = sources.chapter(name)
    values = parameters.overrides(path, pairs)
    settings = {name: p.default for name, p in parameters.declared(path).items()} | values
    page = f"{path.stem}.html"
    destination.check(out, [path.name, page])
    with TemporaryDirectory() as temporary:
        finished = Path(temporary)
        [notebook] = execute([path], values, save_to=finished)
        nbformat.write(relinked(notebook), finished / path.name)
        (finished / page).write_text(report(notebook, settings, values), encoding="utf-8")
        return destination.deliver(finished, out, path.stem)
