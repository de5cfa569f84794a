"""Orders of convergence: the slope of ln error along a series of rows, with its 95% interval."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from fptsweep.statistics.tail.fit import OK, Z95

TOO_SHORT = "no order: the error is known for fewer than two rows"
NO_SCATTER = "no interval: two exact values cannot show whether they follow a power"
TOO_FEW = "no interval: a row has too few events"
CUT_OFF = "no order: with a fixed step_cutoff the walk does not approach the limit"
COLUMNS = ["order", "order_low", "order_high", "order_status"]


def with_order(
    rows: pd.DataFrame,
    keys: list[str],
    axis: pd.Series,
    error: pd.Series,
    noise: pd.Series,
    next_order: pd.Series | float = 0.0,
) -> pd.DataFrame:
    """Keep the series with two values of `axis` or more, and add the slope of ln error in each.

    `noise` is the standard deviation of ln error: 0 where it is exact, and NaN where unknown.
    `next_order` is the size of what the next term of the error's expansion adds to ln error.
    """
    series = rows.groupby(keys, dropna=False, sort=False).ngroup()
    y = np.log(error.where(error > 0))
    x = np.log(axis.astype(float)).where(y.notna())

    def total(values: pd.Series) -> pd.Series:
        """Give each row the sum over its series."""
        return values.groupby(series).transform("sum")

    def slope(used: pd.Series) -> tuple[pd.Series, pd.Series]:
        """The least-squares slope through the rows in `used`, and each row's weight in it."""
        offset = x.where(used) - x.where(used).groupby(series).transform("mean")
        spread = total(offset**2)
        weight = offset / spread.where(spread > 1e-20)
        return total(weight * y).where(spread > 1e-20), weight

    order, weight = slope(y.notna())
    noisy, unknown = total(y.notna() & (noise != 0)) > 0, total(y.notna() & noise.isna()) > 0
    residual = y - order * x
    residual -= residual.groupby(series).transform("mean")
    freedom = (total(y.notna()) - 2).where(lambda count: count > 0)
    scatter = stdtrit(freedom, 0.975) * np.sqrt(total(residual**2) / freedom * total(weight**2))
    # An exact error is a power only in the limit. The finer half of a series shows how far the
    # slope still drifts.
    drift = (order - slope(x <= x.groupby(series).transform("median"))[0]).abs().fillna(0)
    margin = np.hypot(scatter, 2 * drift)
    margin = margin.mask(noisy, Z95 * np.sqrt(total((weight * noise) ** 2))).mask(unknown)
    margin = np.hypot(margin, Z95 * np.sqrt(total((weight * next_order) ** 2)))
    status = np.select([order.isna(), unknown, margin.isna()], [TOO_SHORT, TOO_FEW, NO_SCATTER], OK)
    rows = rows.assign(
        order=order,
        order_low=order - margin,
        order_high=order + margin,
        order_status=pd.array(status, "string"),
        series=series,
    )
    return rows[axis.groupby(series).transform("nunique") > 1]
