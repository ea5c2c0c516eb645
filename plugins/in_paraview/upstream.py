"""What lies before the filter in the pipeline, and the input at other times than the current one."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from paraview.modules.vtkPVVTKExtensionsIOCore import vtkMetaReader
from vtkmodules.vtkCommonDataModel import vtkBoundingBox, vtkDataObject
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from .child import Failure
from .meshes import leaves, write_blocks


def producers(algorithm: Any) -> list[Any]:
    """All sources and filters that lead to this one, the nearest first, without those that ParaView puts between."""
    found = []
    for port in range(algorithm.GetNumberOfInputPorts()):
        for connection in range(algorithm.GetNumberOfInputConnections(port)):
            before = algorithm.GetInputAlgorithm(port, connection)
            found += ([before] if not before.IsA("vtkPVPostFilter") else []) + producers(before)
    return found


def kinds_of(algorithms: list[Any]) -> list[str]:
    """Their classes, for the child to judge. A reader that moves the points counts as one more."""
    readers = [each.GetReader() if isinstance(each, vtkMetaReader) else each for each in algorithms]
    # Python knows these readers only by a base class, which lacks the getter, but they print the setting.
    moving = any("ApplyDisplacements: 1" in str(each) for each in readers if each and "Reader" in each.GetClassName())
    return [each.GetClassName() for each in algorithms] + (["ApplyDisplacements"] if moving else [])


def reshapes(algorithm: Any) -> bool:
    """Whether a filter's output has other cells or another extent than its inputs together, and than the first."""
    inputs = [
        leaves(algorithm.GetInputDataObject(port, connection))
        for port in range(algorithm.GetNumberOfInputPorts())
        for connection in range(algorithm.GetNumberOfInputConnections(port))
    ]
    made = leaves(algorithm.GetOutputDataObject(0))
    given = [block for each in inputs for block in each]
    return bool(made and given) and not (alike(made, given) or alike(made, inputs[0]))


def alike(*meshes: list[Any]) -> bool:
    boxes = [vtkBoundingBox() for _ in meshes]
    for box, blocks in zip(boxes, meshes):  # noqa: B905
        for block in blocks:
            box.AddBounds(block.GetBounds())
    bounds = [[box.GetBound(side) for side in range(6)] for box in boxes]
    slack = 1e-6 * max(map(abs, bounds[0]))  # a filter may round the points to single precision
    counts = {sum(block.GetNumberOfCells() for block in blocks) for blocks in meshes}
    return len(counts) == 1 and all(max(side) - min(side) <= slack for side in zip(*bounds))  # noqa: B905


def requested_time(info: Any) -> float | None:
    return info.Get(Pipeline.UPDATE_TIME_STEP()) if info.Has(Pipeline.UPDATE_TIME_STEP()) else None


def set_times(info: Any, times: list[float]) -> None:
    info.Remove(Pipeline.TIME_STEPS())
    info.Remove(Pipeline.TIME_RANGE())
    if times:
        info.Set(Pipeline.TIME_STEPS(), times, len(times))
        info.Set(Pipeline.TIME_RANGE(), [times[0], times[-1]], 2)


class Input:
    """The filter's input, which the child may ask for at any of its times."""

    def __init__(self, algorithm: Any, marks: dict[str, list[str]]) -> None:
        self.algorithm = algorithm
        self.marks = marks
        info = algorithm.GetInputInformation()
        self.times = list(info.Get(Pipeline.TIME_STEPS()) or ())
        held = self.data().GetInformation()
        self.now = held.Get(vtkDataObject.DATA_TIME_STEP()) if held.Has(vtkDataObject.DATA_TIME_STEP()) else None
        self.now = requested_time(info) if self.now is None else self.now
        self.moved_to: float | None = None
        self.before = producers(algorithm)
        self.readers = [each for each in self.before if hasattr(each, "read_with")]

    def facts(self) -> dict[str, Any]:
        readers = [{"options": each.read_with, "steps": each.steps, "times": each.times()} for each in self.readers]
        filters = {"kinds": kinds_of(self.before), "reshaping": [e.GetClassName() for e in self.before if reshapes(e)]}
        return {"times": self.times, "now": self.now, "readers": readers, **filters}

    def data(self) -> Any:
        return self.algorithm.GetInputDataObject(0, 0)

    def state(self) -> list[int]:
        """No two VTK objects, nor two states of one, share a modification time."""
        return [block.GetMTime() for block in leaves(self.data())]

    def supply(self, need: dict[str, Any]) -> list[dict[str, Any]]:
        """Write the input at a time, or at the current one, and return the warnings of our readers."""
        self.move(need["time"])
        if not leaves(self.data()):
            raise Failure(f"The input has no cells at time {need['time']:g}.")
        write_blocks(self.data(), self.marks, Path(need["path"]))
        return [warning for reader in self.readers for warning in reader.warnings]

    def move(self, time: float | None) -> None:
        if time != self.moved_to:
            home = self.times[0] if self.now is None else self.now
            self.algorithm.GetInputAlgorithm().UpdateTimeStep(home if time is None else time)
            self.moved_to = time
