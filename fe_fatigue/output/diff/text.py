"""A comparison in words and as a table, for the terminal and for the page."""

from collections.abc import Callable

from ...life.flags import is_real
from ...life.hotspot import Hotspot
from ...settings import LIFE_CAP
from .. import phrases
from .comparison import Design, DesignComparison

Number = Callable[[float], str]
_SAME_LIFE = 0.005  # a ratio this near to 1 is shown as 1 in three digits


def headline(comparison: DesignComparison, number: Number) -> str:
    """The answer in one sentence. `number` writes a number, here and below."""
    worst = comparison.worst
    if worst.ratio is None:
        undamaged = [
            design.letter for design in (comparison.a, comparison.b) if design.life(design.leading) >= LIFE_CAP
        ]
        return f"The load does no damage in {' or '.join(undamaged)}"
    if abs(worst.ratio - 1) < _SAME_LIFE:
        return "B lasts as long as A"
    return f"B lasts {number(worst.ratio)} times as long as A"


def explanation(comparison: DesignComparison, number: Number) -> list[str]:
    """The sentences under the headline."""
    designs = (comparison.a, comparison.b)
    lines = [_leading(design, comparison.unit, number) for design in designs]
    if comparison.worst.ratio is not None and not comparison.same_place:
        lines.append("The two designs fail at different places.")
    if (load := comparison.worst.load_ratio) is not None:
        life = comparison.target or comparison.a.life(comparison.a.leading)
        if any(each.code == "different_loads" for each in comparison.diagnostics):
            allowed = f"the factor on B's own load is {number(load)} times that on A's"
        else:
            allowed = f"B allows {number(load)} times the load of A"
        lines.append(f"For a life of {number(life)} {comparison.unit}, {allowed}.")
    artefacts = [
        f"{_life(design.life(design.result.hotspots[0]), number)} {comparison.unit} in {design.letter}"
        for design in designs
        if design.leading is not design.result.hotspots[0]
    ]
    if artefacts:
        lines.append(f"Shorter lives that may be artefacts of the model are left out: {' and '.join(artefacts)}.")
    return lines


def columns(comparison: DesignComparison, number: Number) -> dict[str, list[str]]:
    """The table of pairs, by heading."""
    pairs = comparison.pairs
    units = comparison.a.result.model.units

    def life(hotspot: Hotspot | None, value: float | None) -> str:
        if value is None:
            return "-"
        return _life(value, number) if hotspot else f"({_life(value, number)})"

    def optional(value: float | None) -> str:
        return "-" if value is None else number(value)

    def rank(design: Design, hotspot: Hotspot | None) -> str:
        return str(design.result.rank_of(hotspot)) if hotspot else "-"

    def position(hotspot: Hotspot) -> str:
        return phrases.point(tuple(value * hotspot.site.units.mm / units.mm for value in hotspot.position))[1:-1]

    return {
        "A": [rank(comparison.a, pair.a) for pair in pairs],
        "B": [rank(comparison.b, pair.b) for pair in pairs],
        f"life A [{comparison.unit}]": [life(pair.a, pair.life_a) for pair in pairs],
        "life B": [life(pair.b, pair.life_b) for pair in pairs],
        "life B/A": [optional(pair.ratio) for pair in pairs],
        "load B/A": [optional(pair.load_ratio) for pair in pairs],
        f"position [{units.length}]": [position(pair.hotspots[0]) for pair in pairs],
        "apart": [optional(pair.distance) for pair in pairs],
        "remark": [_remark(pair.a, pair.b) for pair in pairs],
    }


def key_to_table(comparison: DesignComparison) -> str:
    """Empty if the table needs none."""
    from_map = any(len(pair.hotspots) == 1 and None not in (pair.life_a, pair.life_b) for pair in comparison.pairs)
    return "A life in brackets is that of the map, where a design lists no hotspot." if from_map else ""


def _leading(design: Design, unit: str, number: Number) -> str:
    hotspot = design.leading
    life = design.life(hotspot)
    if life >= LIFE_CAP:
        return f"{design.letter}: no damage."
    kind = "worst real hotspot" if is_real(hotspot.flags) else "worst hotspot"
    return f"{design.letter}: {number(life)} {unit} at its {kind}, {phrases.place(hotspot)}."


def _life(value: float, number: Number) -> str:
    return "no damage" if value >= LIFE_CAP else number(value)


def _remark(a: Hotspot | None, b: Hotspot | None) -> str:
    present = {letter: hotspot for letter, hotspot in (("A", a), ("B", b)) if hotspot}
    artefacts = [letter for letter, hotspot in present.items() if not is_real(hotspot.flags)]
    if artefacts:
        return "artefact" if len(artefacts) == len(present) else f"artefact in {artefacts[0]}"
    return ", ".join(dict.fromkeys(flag for hotspot in present.values() for flag in hotspot.flags)) or "-"
