"""Column charts as inline SVG. The page's stylesheet sets their fonts and colours."""

import xml.etree.ElementTree as ET
from collections.abc import Mapping
from decimal import Decimal

import leather
from markupsafe import Markup

from barter_core.quantities.scales import with_decimals

_WIDTH, _HEIGHT = 480, 220
_MOST_STEPS = 4
_SUFFIXES = ((12, "tn"), (9, "bn"), (6, "m"), (3, "k"), (0, ""))


def columns(description: str, *layers: Mapping[str, Decimal | int]) -> Markup:
    """Each layer is drawn in front of the one before it."""
    ticks = _ticks(max(value for layer in layers for value in layer.values()))
    chart = leather.Chart()
    chart.set_x_scale(leather.Ordinal(list(layers[0])))
    chart.add_y_scale(0, ticks[-1])
    chart.add_y_axis(ticks, lambda tick, *_: _short(tick))
    # One series, since a second would bring a legend, which the page draws itself.
    points = [(label, value, n) for n, layer in enumerate(layers) for label, value in layer.items()]
    chart.add_columns(points, fill_color=lambda point: f"var(--layer-{point.row[2]})")
    frame = {"class": "chart", "viewBox": f"0 0 {_WIDTH} {_HEIGHT}", "aria-label": description}
    svg = ET.Element("svg", frame, role="img")
    svg.append(chart.to_svg_group(_WIDTH, _HEIGHT))
    return Markup(ET.tostring(svg, encoding="unicode"))


def _ticks(highest: Decimal | int) -> list[Decimal]:
    """Round, whole numbers from zero to just past the highest value."""
    steps = (factor * 10**power for power in range(30) for factor in (1, 2, 5))
    step = next(step for step in steps if step * _MOST_STEPS >= highest)
    return [Decimal(n * step) for n in range(_MOST_STEPS + 1) if n < 2 or (n - 1) * step < highest]


def _short(tick: Decimal) -> str:
    power, suffix = next(each for each in _SUFFIXES if max(tick, 1) >= 10 ** each[0])
    return f"{with_decimals(tick.scaleb(-power), 0):,f}{suffix}"
