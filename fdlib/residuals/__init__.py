"""The method of weighted residuals, in exact arithmetic.

The solution of L(u) = f is sought as w = w₀ + Σ aⱼ wⱼ, where w meets every boundary condition.
The residual R = L(w) - f is then made orthogonal to some weights vᵢ, which gives K a = F.

>>> import sympy as sp
>>> x, y, f = sp.symbols("x y f")
>>> square, bubble = [(x, -1, 1), (y, -1, 1)], (x**2 - 1) * (y**2 - 1)
>>> laplacian = lambda u: -u.diff(x, 2) - u.diff(y, 2)
>>> fd.residuals.solve(laplacian, f, [bubble], square, fd.Dirichlet(0)).coefficients
Matrix([[5*f/16]])
"""

from .method import Approximation, System, assemble, solve
from .problem import Derivative

__all__ = ["Approximation", "Derivative", "System", "assemble", "solve"]
