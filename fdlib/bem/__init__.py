"""Boundary elements: flat panels with constant values, and collocation at their centres.

Read `surface`, `integrals`, `matrices`, `collocation` and `potential`, in this order.

>>> ball = fd.bem.solve_laplace(fd.bem.sphere(320), fd.Dirichlet(1), exterior=True)
>>> round(ball.integral(ball.q) / (4 * np.pi), 3)  # the capacitance, which is 1 for a true sphere
0.987
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
