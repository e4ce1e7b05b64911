"""Numerical methods for partial differential equations, written to be read.

The public names are listed in ``__init__.pyi``. Each module loads at first use, so that
``import fdlib`` does not wait for SymPy, Matplotlib, ipywidgets or Numba.

>>> import numpy as np
>>> import fdlib as fd
>>> rod = fd.Grid(np.linspace(0, 0.05, 6))
>>> ends = {"left": fd.Dirichlet(100), "right": fd.Dirichlet(25)}
>>> fd.solve_heat(rod, 20, ends, diffusivity=1.4129e-5, t_end=9, dt=3).final.round(3)
array([100.   ,  62.604,  37.613,  26.562,  24.042,  25.   ])
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
