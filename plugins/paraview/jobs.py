"""What the child process does for ParaView. Heavy modules are imported late, so that progress shows at once."""

import json
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fe_fatigue import InputError, progress
from fe_fatigue.diagnostics import Diagnostic, note, unique, warning
from fe_fatigue.option import take
from fe_fatigue.settings import READING
from fe_fatigue.spelling import OPTION

if TYPE_CHECKING:
    from fe_fatigue.api import Result
    from fe_fatigue.load_input import LoadInput, SolvedStresses
    from fe_fatigue.load_input.cache import StressCache
    from fe_fatigue.mesh.model import Model
    from fe_fatigue.readers.results.raw import Source

    from .inputs import Chosen

Reply = dict[str, Any]


class _Kept:
    """The last thing that was made, for as long as it is asked for by the same key."""

    def __init__(self) -> None:
        self.last: list[Any] = []

    def get(self, key: object, make: Callable[[], Any]) -> Any:
        if not self.last or self.last[0] != key:
            self.last = []
            self.last = [key, make()]
        return self.last[1]


class Jobs:
    """Each public method is a job: it takes a folder and the options of `life`, and returns the reply."""

    held: "Source"

    def __init__(self, ask: Callable[[Reply], Any]) -> None:
        self._ask = ask
        self._mesh = _Kept()
        self._stresses: StressCache | None = None

    def steps(self, folder: Path, options: dict[str, Any]) -> Reply:
        from fe_fatigue.readers.results.fields import stress_steps

        return {"steps": [vars(step) for step in stress_steps(options.get("model", ""))], "warnings": []}

    def columns(self, folder: Path, options: dict[str, Any]) -> Reply:
        from .columns import load_columns

        return {"columns": load_columns(options["history"]), "warnings": []}

    def read(self, folder: Path, options: dict[str, Any]) -> Reply:
        """A step of a result file as a tidy grid. Its units are judged by the filter, which has the option for them."""
        from fe_fatigue.output import vtk_xml

        from .inputs import sets_as_arrays
        from .messages import as_messages

        progress.report("Reading the model", 0.2)
        model = _read_step(options.get("model", ""), options)
        grid = sets_as_arrays(model)
        grid.point_data.update({"stress": model.stress, "node_id": model.node_ids})
        if model.stress_imaginary is not None:
            grid.point_data["stress_imaginary"] = model.stress_imaginary
        vtk_xml.write_grid(
            folder / "model.vtu", grid, model.units if model.units_from == "file" else None, active="stress"
        )
        return as_messages([*_about_the_step(model), *unique(model.warnings)])

    def hold(self, folder: Path, options: dict[str, Any]) -> Reply:
        """A plugin of the first release hands over its input like this, before `life`."""
        from fe_fatigue.readers.results.formats import open_source

        self.held = open_source(folder / "input.vtm")[1]
        return {"warnings": []}

    def life(self, folder: Path, options: dict[str, Any], facts: dict[str, Any] | None = None) -> Reply:
        from fe_fatigue.output.export import export_formats

        from . import outputs
        from .inputs import Chosen, choose

        if "material" not in options:
            raise InputError("Choose a Material: a grade, Estimated, or a Material File.")
        if export_formats(options.get("export")) and "out" not in options:
            raise InputError(f"{OPTION.export} needs a {OPTION.out} to write into. Choose one, or clear that box.")
        if facts is None:
            chosen = Chosen(self.held, options, self.held)
        else:
            chosen = choose(facts, options, lambda time: self._fetch(folder, facts["name"], time))
        result = self._analyse(replace(chosen, warnings=(*chosen.warnings, *_on_one_stress(options))))
        if "out" in options:
            summary = result.save(options["out"], report=not options.get("no_report"), export=options.get("export"))
        else:
            summary = result.summary()
        progress.report("Passing the map to ParaView", 0.97)
        reply = {"summary": json.dumps(summary), **outputs.write(result, summary, folder)}
        # An earlier plugin has only the first seven outputs, and does not say how many it has.
        return reply | (outputs.write_details(result, folder) if facts and "outputs" in facts else {})

    def _analyse(self, chosen: "Chosen") -> "Result":
        """The stresses are read again only if others are needed."""
        from fe_fatigue.api import analyse
        from fe_fatigue.load_input.cache import StressCache

        from .inputs import file_state

        cache = self._stresses = self._stresses or StressCache()

        def read(load: "LoadInput") -> "SolvedStresses":
            content = chosen.identity, list(map(file_state, load.model_files()))
            try:
                stresses = cache.read(content, load, chosen.model, chosen.options)
            except InputError as error:  # the way in which the input came is the likely cause
                raise InputError(" ".join([str(error), *chosen.warnings])) from None
            return replace(
                stresses, model=replace(stresses.model, warnings=(*chosen.warnings, *stresses.model.warnings))
            )

        return analyse(chosen.model, chosen.options["material"], chosen.options, read=read)

    def _fetch(self, folder: Path, name: str, time: float | None) -> "Source":
        from fe_fatigue.readers.results.formats import open_source

        def fetch() -> "Source":
            progress.report("Taking the input from ParaView" + ("" if time is None else f", at time {time:g}"), 0.1)
            with tempfile.TemporaryDirectory(dir=folder) as scratch:
                path = Path(scratch, "input.vtm")
                said = self._ask({"time": time, "path": str(path)})  # an earlier plugin gives only their text
                warnings = tuple(Diagnostic(**each) if isinstance(each, dict) else each for each in said)
                opened = open_source(path)[1]

            def read(index: int) -> Any:
                result = opened.read(index)
                return replace(result, warnings=(*warnings, *result.warnings))

            return replace(opened, read=read)

        return self._mesh.get(name, fetch) if time is None else fetch()


def _read_step(path: str, options: dict[str, Any]) -> "Model":
    from fe_fatigue.readers.results.model import inspect_fields, read_unchecked

    try:
        return read_unchecked(path, **take(options, READING))
    except InputError as refusal:
        # A step without load, as a sequence may have, is read beside one that has some.
        choices = [(options.get("step"), options.get("stress")), (None, options.get("stress"))]
        try:
            reading = {"units": None, "order": options.get("order"), "sets": options.get("sets")}
            found = inspect_fields(path, choices, **reading, superposed=True)
        except InputError:
            raise refusal from None
        return found[0].checked(units=False)


def _about_the_step(model: "Model") -> Iterator[Diagnostic]:
    """Which step is shown, since time 0 does not say."""
    step, label, steps = (model.reading[key] for key in ("step", "step_label", "steps"))
    if steps > 1:
        named = f" ({label})" if label else ""
        yield note("paraview_step", f"Read step {step} of {steps}{named}. ParaView's time N shows step N.")


def _on_one_stress(options: dict[str, Any]) -> Iterator[Diagnostic]:
    """In a form, unlike on the command line, the step is easy to pass over."""
    forms = [(place, form) for place, form in enumerate(options.get("channel", ()), 1) if isinstance(form, dict)]
    places = [str(place) for place, form in forms if not form.keys() & {"step", "solver_step", "stress", "model"}]
    if len(places) > 1:
        yield warning(
            "paraview_one_stress",
            f"Channels {' and '.join(places)} name no step, array or file, so their loads all multiply one stress. If "
            "each was solved on its own, fill in their steps.",
        )
