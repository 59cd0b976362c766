"""A released name for the extension with the ``assignment-download`` directive."""

from . import setup as setup
