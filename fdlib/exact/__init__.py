"""Exact solutions as series. Each is a function that serves wherever data do."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
