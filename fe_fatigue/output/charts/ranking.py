"""The cases of a study, ranked by life."""

from matplotlib.figure import Figure

from ..plots import BLUE, ORANGE
from .style import finish, new_figure

MOST_ROWS = 60


def ranking(lives: list[tuple[str, float, bool]], unit: str, *, failed: int) -> Figure:
    """`lives` holds each case's name, its life, and whether that life is flagged; the shortest comes first."""
    shown = lives[:MOST_ROWS]
    figure, (axes,) = new_figure(height=1.5 + 0.26 * len(shown))
    for doubtful, colour, marker, label in ((False, BLUE, "o", "No flag"), (True, ORANGE, "D", "Flagged")):
        points = [(life, row) for row, (_, life, flagged) in enumerate(shown) if flagged == doubtful]
        if points:
            axes.plot(*zip(*points, strict=True), marker, color=colour, label=label)
    for row, (_, life, _) in enumerate(shown):
        axes.annotate(f"{life:.3g}", (life, row), (7, 0), textcoords="offset points", va="center", fontsize="small")
    names = [name if len(name) <= 44 else f"{name[:21]}…{name[-22:]}" for name, _, _ in shown]
    axes.set_yticks(range(len(shown)), names, parse_math=False, fontsize="small")
    shortest = shown[0][1]
    longest = shown[-1][1]
    axes.set(
        xscale="log", xlim=(shortest / 3, longest * 4 * (longest / shortest) ** 0.15), ylim=(len(shown) - 0.4, -0.6)
    )
    title = (
        "The worst real hotspot of each case"
        if len(shown) == len(lives)
        else f"The {MOST_ROWS} shortest of {len(lives)} lives"
    )
    finish(
        axes,
        f"Life ({unit})",
        "",
        title + (f"; {failed} failed to run" if failed else ""),
        legend="lower left" if len(shown) > 3 else "best",
    )
    return figure
