"""Figures. Each function draws on new axes, or on those given as ``ax``, and returns the figure."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
