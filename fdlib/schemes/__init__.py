"""Difference schemes: the table of the named ones, and the analysis of any."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
