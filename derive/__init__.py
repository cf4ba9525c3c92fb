"""Symbolic derivations for ODE models.

The names in `__init__.pyi` are the public interface; the submodules are private. They load on first use, so that
importing a generated module loads no SymPy. Each public function runs inside `exclusive`, so threads can share it.
"""

from types import FunctionType

import lazy_loader

_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

# These do no exact work themselves. A map waits for its executor, which may run its rows in other threads.
_UNLOCKED = ("effort", "new", "regime_map")


def __getattr__(name: str) -> object:
    if name in _UNLOCKED or name not in __all__:
        return _load(name)
    from derive.support.precision import exclusive

    with exclusive():  # Importing the catalogue is exact work too.
        value = _load(name)
    if isinstance(value, FunctionType):
        value = exclusive()(value)
        value.__module__ = __name__  # Pickle finds a function by its module and name.
    globals()[name] = value
    return value
