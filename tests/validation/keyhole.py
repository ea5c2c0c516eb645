"""The tables on the SAE Keyhole tests alone."""

import fe_fatigue as ff
from fe_fatigue.output.files import write_csv
from fe_fatigue.settings import METHODS
from tests.validation import programme
from tests.validation.programme import predict, score
from tests.validation.scoring import Table


def _on_the_surface(material):
    return ff.Material.from_dict(material.as_dict() | {"critical_distance": {"a0": 0}})


def predictions(specimens, methods=METHODS):
    """The lives in blocks, by method and set of constants."""
    lives = {}
    for source, materials in (programme.published() | {"estimate": programme.estimated()}).items():
        lives["surface stress", source] = predict(
            specimens, {name: _on_the_surface(one) for name, one in materials.items()}, method="shift"
        )
        lives |= {(f"`{method}`", source): predict(specimens, materials, method=method) for method in methods}
    return lives


def by_method(title, specimens, lives):
    def cell(life):
        found = score(specimens, life)
        return f"{found.within_3:.0%}, {found.brief()}"

    methods, sources = (list(dict.fromkeys(names)) for names in zip(*lives, strict=True))
    rows = [[method, *(cell(lives[method, source]) for source in sources)] for method in methods]
    return Table(f"{title}: within ×3, bias, error", ["method", *sources], rows)


def by_level(specimens, lives):
    levels = sorted({one.level for one in specimens if one.scored})
    rows = [
        [*key, *(score(specimens, life, lambda one, level=level: one.level == level).brief() for level in levels)]
        for key, life in lives.items()
    ]
    return Table("Bias and error by load level", ["method", "constants", *(f"level {level}" for level in levels)], rows)


def write_lives(path, specimens, lives):
    header = ["specimen", "tested_blocks", "scored", *(" ".join(key) for key in lives)]
    rows = zip(specimens, *(life.tolist() for life in lives.values()), strict=True)
    write_csv(path, header, [[one.code, one.blocks, int(one.scored), *found] for one, *found in rows])
