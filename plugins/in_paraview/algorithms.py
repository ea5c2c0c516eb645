"""The filter and the reader, as ParaView calls them."""

from __future__ import annotations

import contextlib
import tempfile
import textwrap
import uuid
from pathlib import Path
from typing import Any

from paraview.util.vtkAlgorithm import VTKPythonAlgorithmBase, smdomain, smhint, smproperty, smproxy
from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkPoints
from vtkmodules.vtkCommonDataModel import vtkDataObject
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader, vtkXMLUnstructuredGridReader

from . import INSTALLED
from .child import Child, Failure, in_gui
from .column_lists import ColumnLists, follow_panels
from .meshes import as_array, fill_table, read_into
from .upstream import Input, requested_time, set_times
from .views import is_shown, move_camera, open_charts, open_details, recolour, relabel_charts, show_legend

paraview_plugin_name = "FeFatigue"
paraview_plugin_version = INSTALLED["version"]


class Representations:
    """ParaView loads the XML of whatever in a plugin has this attribute."""

    _pvsm_proxy_xml = INSTALLED["representations"]


def show_error(error: Exception) -> None:
    vtkOutputWindow.GetInstance().DisplayErrorText(f"fe-fatigue: {error}\n")


class Algorithm(VTKPythonAlgorithmBase):
    """What the filter and the reader share: their options, their scratch files, and errors that ParaView survives."""

    def __init__(self, inputs: int, outputs: list[str]) -> None:
        super().__init__(nInputPorts=inputs, nOutputPorts=len(outputs), inputType="vtkDataObject")
        self.output_types = outputs
        self.options: dict[str, Any] = {}

    def FillOutputPortInformation(self, port: int, info: Any) -> int:
        info.Set(vtkDataObject.DATA_TYPE_NAME(), self.output_types[port])
        return 1

    def RequestData(self, request: Any, inInfo: Any, outInfo: Any) -> int:
        outputs = [vtkDataObject.GetData(outInfo, port) for port in range(len(self.output_types))]
        try:
            if (outInfo.GetInformationObject(0).Get(Pipeline.UPDATE_NUMBER_OF_PIECES()) or 1) > 1:
                raise Failure("A path must not stop at the edge of a partition. Run ParaView on one process.")
            child = Child.get()
            with tempfile.TemporaryDirectory(dir=child.folder) as scratch:
                self.run(child, Path(scratch), outputs)
        except (Failure, OSError) as error:
            show_error(error)
            for output in outputs:
                output.Initialize()
            self.failed(outputs, str(error))
        return 1

    def run(self, child: Child, scratch: Path, outputs: list[vtkDataObject]) -> None:
        raise NotImplementedError

    def failed(self, outputs: list[vtkDataObject], message: str) -> None:
        """The outputs have been emptied."""

    def store(self, option: str, value: Any) -> None:
        if self.options.get(option) != value:
            self.options[option] = value
            self.Modified()


def with_setters(panel: str) -> Any:
    """Give a class a setter for each property of its panel. ParaView's decorators hide the class: apply first."""
    commands = {
        "set": lambda old, values: values[0] if len(values) == 1 else list(values),
        "pick": lambda old, values: values[-1],  # an array's name comes last, after where it is stored
        "add": lambda old, values: [*(old or ()), *values],
        "clear": lambda old, values: [],
    }

    def setter(change: Any, option: str) -> Any:
        return lambda self, *values: self.store(option, change(self.options.get(option), values))

    def decorate(kind: type) -> Any:
        for command in INSTALLED["panels"][panel]["setters"]:
            verb, _, option = command.partition("_")
            setattr(kind, command, setter(commands[verb], option))
        return kind

    return decorate


def with_column_lists(kind: type) -> Any:
    """Give a class a getter for what each list of columns offers."""

    def getter(box: str) -> Any:
        return lambda self: self.column_lists.choices(box)

    for box in INSTALLED["column_files"]:
        setattr(kind, f"choices_{box}", getter(box))
    return kind


@smproxy.reader(
    name="FatigueResultReader",
    label="Fatigue Result Reader",
    extensions=INSTALLED["extensions"],
    file_description="Finite-element results (fe-fatigue)",
    support_reload=False,
)
@smproperty.xml(INSTALLED["panels"]["reader"]["xml"])
@with_setters("reader")
class FatigueResultReader(Algorithm):
    """Time N is step N. ParaView starts at time 0, which is the step that `fe-fatigue life` would choose."""

    def __init__(self) -> None:
        super().__init__(0, ["vtkUnstructuredGrid"])
        self.listed: object = None  # the file whose steps are known
        self.steps: list[dict[str, Any]] = []
        self.read_with: dict[str, Any] = {}  # the options, with the step of the time
        self.warnings: list[dict[str, Any]] = []

    def times(self) -> list[float]:
        numbers = [float(step["number"]) for step in self.steps]
        return [0.0, *numbers] if len(numbers) > 1 and not self.names_a_step() else []

    def names_a_step(self) -> bool:
        return bool(self.options.get("step") or self.options.get("step_text", "").strip())

    def RequestInformation(self, request: Any, inInfo: Any, outInfo: Any) -> int:
        known = self.steps
        self.steps = []
        with contextlib.suppress(Failure, OSError):  # reading will report it
            path = Path(self.options.get("model") or "")
            file = path, path.expanduser().stat().st_mtime_ns
            if file != self.listed or not known:
                known = Child.get().ask({"job": "steps", "folder": "", "options": self.options}, self)["steps"]
            self.listed = file
            self.steps = known
        set_times(outInfo.GetInformationObject(0), self.times())
        return 1

    def run(self, child: Child, scratch: Path, outputs: list[vtkDataObject]) -> None:
        now = requested_time(self.GetOutputInformation(0)) or 0.0
        now = max((time for time in self.times() if time <= now), default=0.0)
        options = {**self.options, "step": self.options.get("step") or int(now)}
        reply = child.ask({"job": "read", "folder": str(scratch), "options": options}, self)
        self.read_with = options
        self.warnings = [each for each in reply["diagnostics"] if each["level"] == "warning"]
        read_into(outputs[0], vtkXMLUnstructuredGridReader(), scratch / "model.vtu")


@smproxy.filter(name="FatigueLife", label="Fatigue Life", support_reload=False)
@smhint.xml(INSTALLED["hints"])
@smproperty.xml(INSTALLED["panels"]["filter"]["xml"])
@smproperty.input(name="Input")
@smdomain.xml('<InputArrayDomain name="input_array" attribute_type="any" optional="1"/>')
@smdomain.datatype(dataTypes=["vtkDataSet"], composite_data_supported=True)
@with_setters("filter")
@with_column_lists
class FatigueLife(Algorithm):
    def __init__(self) -> None:
        super().__init__(1, INSTALLED["outputs"])
        self.held: tuple[object, str] = None, ""  # the input's last state, and the name under which the child keeps it
        self.legend = INSTALLED["legend"]
        self.drawn: dict[str, Any] | None = None  # the charts and the cameras of the last result
        self.is_new: bool | None = None  # whether it is yet to show a first result. One from a state file is not
        self.column_lists = ColumnLists(self)
        if in_gui():
            follow_panels()

    def RequestInformation(self, request: Any, inInfo: Any, outInfo: Any) -> int:
        """A result that names its steps is not worked out again when the time changes."""
        if any(self.options.get(name, unset) != unset for name, unset in INSTALLED["timeless"].items()):
            for port in range(len(self.output_types)):
                set_times(outInfo.GetInformationObject(port), [])
        return 1

    def run(self, child: Child, scratch: Path, outputs: list[vtkDataObject]) -> None:
        if self.is_new is None:
            self.is_new = in_gui() and not is_shown(self)
        reply = self.solve(child, scratch)
        life_map, hotspots, paths, markers, depths, curves, answer, patches, charts, facts = outputs
        read_into(life_map, vtkXMLUnstructuredGridReader(), scratch / "life.vtu")
        life_map.GetFieldData().AddArray(as_array("summary", [reply["summary"]]))
        for lines, name in ((paths, "paths.vtp"), (markers, "markers.vtp")):
            read_into(lines, vtkXMLPolyDataReader(), scratch / name)
            lines.GetPointData().SetActiveScalars(None)  # or ParaView would add a second colour bar
        markers.GetPointData().AddArray(as_array("label", reply["labels"]))
        if (scratch / "patches.vtu").exists():
            read_into(patches, vtkXMLUnstructuredGridReader(), scratch / "patches.vtu")
        contents = reply["table"], *reply["curves"], *reply["detail_tables"]
        for table, columns in zip((hotspots, depths, curves, charts, facts), contents):  # noqa: B905
            fill_table(table, columns)
        fill_table(answer, {"text": [reply["answer"]]})
        for legend in reply["legends"]:
            show_legend(legend)
        recolour(self, self.legend["array"], reply["legends"][0]["array"])
        relabel_charts(self, reply["charts"] + reply["detail_charts"])
        self.legend = reply["legends"][0]
        self.drawn = {key: reply[key] for key in ("charts", "detail_charts", "cameras", "patch")}
        self.drawn["has_facts"] = bool(facts.GetNumberOfRows())
        if self.is_new:
            move_camera(reply["cameras"]["whole"])
            self.is_new = False
        life_map.GetPointData().SetActiveScalars(self.legend["array"])

    def solve(self, child: Child, scratch: Path) -> dict[str, Any]:
        given = Input(self, {mark: self.options.get(option) or [] for option, mark in INSTALLED["marks"].items()})
        if not given.state():
            raise Failure("The input has no cells. Apply the filter to a finite-element result.")
        name = self.held[1] if self.held[0] == (given.state(), given.marks) else uuid.uuid4().hex
        facts = {**given.facts(), "name": name, "outputs": len(self.output_types)}
        try:
            request = {"job": "life", "folder": str(scratch), "options": self.options, "input": facts}
            return child.ask(request, self, given.supply)
        finally:
            given.move(None)
            self.held = (given.state(), given.marks), name

    def failed(self, outputs: list[vtkDataObject], message: str) -> None:
        """The window chooses its colouring and its kind of table at the first Apply only, and needs data to do so."""
        self.drawn = None
        fill_table(outputs[6], {"text": [textwrap.fill(message.translate(INSTALLED["plain"]), 70)]})
        if in_gui():
            unseen = vtkPoints()  # in no cell
            unseen.InsertNextPoint(0, 0, 0)
            outputs[0].SetPoints(unseen)
            outputs[0].GetPointData().SetScalars(as_array(self.legend["array"], [float("nan")]))
            fill_table(outputs[1], {"error": [message]})
            show_legend(self.legend, rescale=False)

    def last_drawn(self) -> dict[str, Any]:
        if self.drawn is None:
            raise Failure("There is no result yet. Press Apply first.")
        return self.drawn

    def show_charts(self) -> None:
        try:
            open_details(self, self.last_drawn(), self.legend)
            open_charts(self, self.last_drawn()["charts"] + self.last_drawn()["detail_charts"])
        except Failure as error:
            show_error(error)

    def zoom_to_hotspot(self) -> None:
        try:
            view = move_camera(self.last_drawn()["cameras"]["close"])
            if view is None:
                raise Failure("There is no Render View. Open one, and show the life map in it.")
            view.StillRender()
        except Failure as error:
            show_error(error)
