"""Problems in which nothing fixes the level of u: what enters must equal what leaves.

Differences, finite elements and boundary elements each measure the gap, and one rule judges it.
"""

from ..messages import warn

#: Shares of all that enters and leaves.
ROUND_OFF, USUAL_DOUBT, REFUSED = 1e-10, 1e-4, 1e-2


def judge_balance(net: float, gross: float, refusal: str, doubt: float | None = None) -> None:
    """Refuse a gap of more than 1 % of the gross flow, and warn of a smaller one.

    A gap within `doubt` passes: the grid alone leaves so much of data that do balance.
    """
    if abs(net) > (USUAL_DOUBT * gross if doubt is None else max(doubt, ROUND_OFF * gross)):
        if abs(net) > REFUSED * gross:
            raise ValueError(refusal)
        warn(
            f"No side holds u at a value, and the data have an imbalance of {net:.4g}, or "
            f"{100 * abs(net) / gross:.2g} % of all that enters and leaves. It was taken off the "
            "source or the loads. Unless it shrinks as the grid is refined, there is no solution.",
            UserWarning,
        )
