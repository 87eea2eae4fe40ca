"""How often, for how long and why a load loses supply.

The names in `__all__` are the public interface. Every module below this one is internal.
"""

from gridrel._version import __version__
from gridrel.problems import InputError, Problem

__all__ = ["InputError", "Problem", "__version__"]
