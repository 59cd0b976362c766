"""A released name for the extension with the ``schedule-explorer`` directive."""

from . import setup as setup
