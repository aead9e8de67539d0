"""The chart of `examiner aggregate`: the chance that the sum exceeds each level."""

import numpy as np
from matplotlib.axes import Axes
from scipy.special import ndtr, ndtri

from examiner.propagation.emitter_sum import Aggregate
from examiner.report import palette, plots
from examiner.report.dossier import Figure

_TICKS_PERCENT = (99.9, 99, 90, 50, 10, 1, 0.1, 0.01)


def distribution_svg(result: Aggregate, threshold_dbw: float | None) -> bytes:
    title = f"{result.emitters:,} emitters; mean {result.mean_dbw:.2f} dBW".replace("-", "−")
    if result.rows_with_faults:
        title = f"INCOMPLETE (rows left out for faults: {result.rows_with_faults:,}). {title}"
    return plots.svg(Figure(_draw, (result, threshold_dbw, title), height_mm=100))


def _draw(axes: Axes, result: Aggregate, threshold_dbw: float | None, title: str) -> None:
    """On normal probability paper, where a log-normal sum is a straight line."""
    percent = 100 * ndtr(np.linspace(-3.72, 3.1, 400))
    height, fitted_dbw = ndtri(percent / 100), result.cumulants.exceeded_dbw(percent)
    if trials := len(result.trials_w):
        label = f"Monte Carlo, {trials:,} trials"
        axes.plot(result.sampled_dbw(percent), height, color=palette.ACCENT, lw=1.8, label=label)
    axes.plot(fitted_dbw, height, "--", color=palette.INK, label="Log-normal from two cumulants")
    if threshold_dbw is not None:
        axes.axvline(threshold_dbw, color=palette.COLOURS["unfavourable"], ls=":", label="Threshold")
    low, high = axes.get_xlim()
    if np.ptp(fitted_dbw) < 0.1 and threshold_dbw is None:
        axes.set_xlim((low + high) / 2 - 0.5, (low + high) / 2 + 0.5)
    axes.set_yticks(ndtri(np.array(_TICKS_PERCENT) / 100), [f"{tick:g}" for tick in _TICKS_PERCENT])
    axes.set(xlabel="Total power at the receiver (dBW)", ylabel="Chance that it is exceeded (%)")
    axes.set_title(title, loc="left")
    axes.grid()
    axes.legend(loc="best")
