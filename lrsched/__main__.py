"""Entry point for ``python -m lrsched``, which is the ``lrsched`` command."""

from lrsched_tools.cli import main

raise SystemExit(main())
