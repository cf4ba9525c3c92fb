"""Symbolic derivations for ODE models.

The names in `__init__.pyi` are the public interface; the submodules are private. They load on first use, so that
importing a generated module loads no SymPy.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
