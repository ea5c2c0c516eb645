"""The tables on the SAE Keyhole tests alone."""

from fe_fatigue.output.files import write_csv
from fe_fatigue.settings import METHODS
from tests.validation import programme
from tests.validation.programme import predict, score
from tests.validation.scoring import Table
from tests.validation.trials import UNCHANGED, changed, trials


def predictions(specimens, methods=METHODS):
    """The lives in blocks, by method and set of constants."""
    lives = {}
    for source, materials in (programme.published() | {"estimate": programme.estimated()}).items():
        lives["surface stress", source] = predict(specimens, changed(materials, critical_distance={"a0": 0}))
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


def option_trials(folder):
    variable = programme.variable_amplitude(folder)
    constant = programme.constant_amplitude(folder)
    lives = {}
    rows = []
    for name, materials, options in trials(folder, constant):
        for method in METHODS:
            if not (method.startswith("strain") and options.keys() & {"mean_stress", "below_knee"}):
                lives[name, method] = predict(variable, materials, method=method, **options)
        found = [lives.get((name, method)) for method in METHODS]
        rows.append([name, *("-" if life is None else f"×{score(variable, life).error:.1f}" for life in found)])
    yield Table("Error with one change to the eFatigue constants or the options", ["change", *METHODS], rows)
    yield held_out(variable, lives)


def held_out(specimens, lives):
    """Choosing by the score flatters the winner, so choose without one steel or history, and score on that one."""

    def winner(candidates, part):
        def held(one):
            return part in (one.steel, one.history)

        best = min(candidates, key=lambda key: score(specimens, lives[key], lambda one: not held(one)).error)
        return [", ".join(word for word in best[::-1] if word != UNCHANGED), error_of(best, held)]

    def error_of(key, among):
        return f"×{score(specimens, lives[key], among).error:.1f}"

    parts = [*programme.STEELS, *sorted({one.history for one in specimens})]
    methods = [(UNCHANGED, method) for method in METHODS]
    header = ["left out", "best method without it", "its error there", f"best of all {len(lives)}", "its error there"]
    return Table(
        "Chosen on the other tests", header, [[part, *winner(methods, part), *winner(lives, part)] for part in parts]
    )


def write_lives(path, specimens, lives):
    header = ["specimen", "tested_blocks", "scored", *(" ".join(key) for key in lives)]
    rows = zip(specimens, *(life.tolist() for life in lives.values()), strict=True)
    write_csv(path, header, [[one.code, one.blocks, int(one.scored), *found] for one, *found in rows])
