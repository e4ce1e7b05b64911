"""Finite elements: bars, beams, trusses, heat conduction and elasticity.

A problem is solved in four steps: mesh, assemble, constrain, solve.

>>> mesh = fd.fem.rectangle(np.linspace(-1, 1, 33), np.linspace(-1, 1, 33), "Q4")
>>> system = fd.fem.assemble_poisson(mesh, source=1)
>>> solution = system.constrain(fd.Dirichlet(0)).solve()
>>> round(float(solution.at([0, 0])), 3)
0.295
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
