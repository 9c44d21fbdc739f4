"""The look that the plots share."""

from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure


def new_plot(x_label: str, y_label: str) -> Axes:
    """Axes with a logarithmic x."""
    axes = Figure(figsize=(7, 4), layout="constrained").add_subplot()
    axes.set(xlabel=x_label, ylabel=y_label, xscale="log")
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.grid(alpha=0.3)
    return axes


def save_plot(axes: Axes, path: Path) -> None:
    """Write an SVG file whose bytes depend on the figures alone."""
    axes.legend()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "collins"}):
        axes.figure.savefig(path, metadata={"Date": None, "Creator": None})
    print(f"Drew {path.name}.\n")
