"""The ``chapter-parameters`` directive: each chapter's parameters, and a command that uses one."""

import re
from pathlib import Path

import nbformat
from docutils import nodes
from sphinx.util.docutils import SphinxDirective

from lrsched_tools.publishing.cells import title_cell
from lrsched_tools.publishing.parameters import Parameter, declared

from .execution import chapter_paths


class ChapterParameters(SphinxDirective):
    """One section for each chapter, in the order of the table of contents."""

    def run(self) -> list[nodes.Node]:
        chapters = chapter_paths(self.env)
        return self.parse_text_to_nodes(
            "\n\n".join(map(_section, chapters)), allow_section_headings=True
        )


def _section(path: Path) -> str:
    cell = title_cell(nbformat.read(path, as_version=4))
    title = cell.source.splitlines()[0] if cell else f"# {path.stem}"
    parameters = declared(path).values()
    example = next((_flag(p) for p in parameters if p.default not in (None, "", [])), "")
    rows = ([f"`{p.name}`", f"`{p.default!r}`", p.meaning] for p in parameters)
    return "\n".join(
        [
            f"#{title}",
            f"```text\nlrsched run {path.stem} {example}--out results/{path.stem}\n```",
            "| Parameter | Default | Meaning |\n|---|---|---|",
            *("| " + " | ".join(text.replace("|", r"\|") for text in row) + " |" for row in rows),
            f"\n[Read the chapter](/notebooks/{path.name})",
        ]
    )


def _flag(parameter: Parameter) -> str:
    # Double quotes work in Windows' shells too.
    value = parameter.typed if re.fullmatch(r"[\w.:]+", parameter.typed) else f'"{parameter.typed}"'
    return f"-p {parameter.name} {value} "
