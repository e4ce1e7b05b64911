"""The method of singularities: sources and doublets spread over the panels.

The signs are those of Wielgosz, Peseux and Lecointe, sections 5.4 and 5.5. The normal points out
of the body, whichever side the domain is on.
"""

import numpy as np

from .._guards.arguments import flag, suggests_keywords
from .._guards.data import sample_points
from ..datatypes import Array, Data, Numbers
from .matrices import Mirror, influence
from .surface import Surface, as_surface


@suggests_keywords
def layer_potential(
    surface: Surface,
    points: Numbers,
    *,
    sources: Data = 0,
    doublets: Data = 0,
    mirror: Mirror = None,
) -> Array:
    """Return Φ = -∮ σ G - ∮ μ ∂G/∂n for sources of density σ and doublets of density μ.

    On the way out of the body ∂Φ/∂n jumps by σ, and Φ by -μ. On a panel, Φ is the mean of its
    values on the two sides.

    Examples
    --------
    >>> layer_potential(fd.bem.circle(4), [(0, 0), (0.5, 0.5)], doublets=3)
    array([3. , 1.5])
    """
    sigma = sample_points("sources", sources, as_surface(surface).centres)
    mu = sample_points("doublets", doublets, surface.centres)
    S, K = influence(surface, points, mirror=mirror)
    return -S @ sigma - K @ mu


@suggests_keywords
def source_doublet_matrices(
    surface: Surface, *, exterior: bool = False, wavenumber: float = 0, mirror: Mirror = None
) -> tuple[Array, Array]:
    """Return D and S of the equations D μ = S σ, which make Φ vanish on the side without a domain.

    Outside, D = I/2 - K, μ = -Φ and σ = ∂Φ/∂n. Inside, D = -I/2 - K, μ = Φ and σ = -∂Φ/∂n, and D
    is singular. These are the equations that `solve_laplace` solves, for any mix of conditions;
    its result has `sources` and `doublets`. The other options are those of `influence`.

    Examples
    --------
    >>> D, S = source_doublet_matrices(fd.bem.sphere(20), exterior=True)
    >>> float(D[0, 0]), round(float(D[0].sum()), 12)
    (0.5, 1.0)
    """
    S, D = influence(surface, wavenumber=wavenumber, mirror=mirror)
    D *= -1
    D[np.diag_indices_from(D)] += 0.5 if flag("exterior", exterior) else -0.5
    return D, S
