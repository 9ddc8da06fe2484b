"""Draws the small chart that Dagster shows for a table, as its measure's `display.toml` describes it."""

import base64
import io
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bankrisk_dagster.engine.schema.display import Chart
from bankrisk_dagster.present.banks import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLORS = ["#17497a", "#b5651d", "#6aa0cf", "#66717d", "#2b7a4b", "#8a4f9e", "#d9b310", "#b3261e"]
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "text.parse_math": False,  # a bank's name may hold dollar signs
    "text.hinting": "no_hinting",  # hinting takes a sixth of a chart's time
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.titley": 1.0,  # otherwise every label is laid out once more, to place a title that is not there
    "grid.color": "#e8ebef",
    "date.converter": "concise",
    "legend.frameon": False,
}
_MOST_BARS = 12
_LONGEST_LABEL = 34
_PALETTE_SIZE = 64  # a third of the bytes of full colour, in every run's event log


def chart_uri(chart: Chart, rows: pd.DataFrame, footnote: str = "") -> str | None:
    """A PNG of the rows that the chart's query gave, or None if they hold no figure."""
    series = _series(rows)
    if series.empty:
        return None
    # Imported late: a run in which nothing has changed draws nothing.
    import matplotlib
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure
    from PIL import Image

    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(7.2, 3.4), dpi=100)
        canvas = FigureCanvasAgg(figure)
        axes = figure.add_axes((0.41, 0.13, 0.55, 0.69) if chart.kind == "bars" else (0.1, 0.15, 0.87, 0.67))
        axes.set_prop_cycle(color=_COLORS)
        axes.xaxis.set_label_coords(0.5, -0.12)
        axes.yaxis.set_label_coords(0, 0)
        axes.locator_params(nbins=5)
        {"lines": _lines, "bars": _bars, "dots": _dots}[chart.kind](axes, series)
        figure.text(0.015, 0.94, chart.title, weight="bold")
        figure.text(0.015, 0.01, footnote, color="#5b6672", va="bottom", size=8)
        figure.legend(loc="upper left", bbox_to_anchor=(0, 0.93), ncols=5, columnspacing=1, handlelength=1.4)
        canvas.draw()
    picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    png = io.BytesIO()
    picture.quantize(_PALETTE_SIZE, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(png, "png")
    return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()


def _series(rows: pd.DataFrame) -> pd.DataFrame:
    """One column for each series, indexed by the query's first column."""
    x = rows.columns[0]
    rows = rows.dropna(subset=[x])
    wide = rows.pivot(index=x, columns="series", values="y") if "series" in rows else rows.set_index(x)
    return wide.astype(float).replace([np.inf, -np.inf], np.nan).dropna(axis=1, how="all").dropna(how="all")


def _lines(axes: "Axes", series: pd.DataFrame) -> None:
    for name, column in series.sort_index().items():
        known = column.dropna()
        x, y = known.index.to_numpy(), known.to_numpy()
        if x.dtype.kind == "M" and len(x) > 1:
            # No step longer than a quarter is drawn, nor one much longer than the series' usual step.
            steps = np.diff(x) / np.timedelta64(1, "D")
            gaps = np.flatnonzero(steps > np.clip(1.6 * np.median(steps), 7, 100)) + 1
            x, y = np.insert(x, gaps, x[gaps]), np.insert(y, gaps, np.nan)
        axes.plot(x, y, label=_label(name), linewidth=1.3, marker="o", markersize=3 if len(x) < 60 else 1.2)
    _frame_plot(axes, series)


def _dots(axes: "Axes", series: pd.DataFrame) -> None:
    for name, column in series.items():
        axes.plot(column.index, column, "o", label=_label(name), markersize=3, alpha=0.6)
    _frame_plot(axes, series)


def _frame_plot(axes: "Axes", series: pd.DataFrame) -> None:
    axes.grid(axis="y")
    axes.yaxis.set_major_formatter(_tick)
    if series.index.dtype.kind != "M":
        axes.set_xlabel(series.index.name)
        axes.xaxis.set_major_formatter(_tick)


def _bars(axes: "Axes", series: pd.DataFrame) -> None:
    series = series.head(_MOST_BARS)
    places, height = np.arange(len(series)), 0.8 / len(series.columns)
    for offset, (name, column) in enumerate(series.items()):
        axes.barh(places - 0.4 + (offset + 0.5) * height, column, height, label=_label(name))
    axes.set_yticks(places, [_label(name) for name in series.index])
    axes.set_ylim(max(len(series), 4) - 0.5, -0.5)
    axes.xaxis.set_major_formatter(_tick)
    axes.grid(axis="x")


def _tick(value: float, position: float) -> str:
    return f"{round(value, 9) + 0.0:,.10g}"


def _label(name: object) -> str:
    text = printable(str(name))
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"
