"""Warnings about the filters before ours, where their output is no longer the model that was solved."""

import re

from fe_fatigue.diagnostics import Diagnostic, warning

_CUT = (
    "The input has passed through {}, so any cut that this made is taken for a free surface. Give the filter the whole "
    "model, and choose the part to assess with 'Only' or 'Exclude'."
)
_SPOILERS = {  # by the class of a filter before ours
    "vtkPVMetaClipDataSet vtkPVClipDataSet": _CUT.format("Clip"),
    "vtkThreshold vtkPVThreshold": _CUT.format("Threshold"),
    "vtkIsoVolume": _CUT.format("Iso Volume"),
    "vtkExtractGeometry": _CUT.format("Extract Cells By Region"),
    "vtkPVSingleOutputExtractSelection": _CUT.format("Extract Selection"),
    "vtkExtractBlockUsingDataAssembly vtkExtractBlock": _CUT.format("Extract Block"),
    "vtkPVMetaSliceDataSet vtkPVCutter": "The input is a Slice, which is assessed as a plane model on the slice's own "
    "cells. Give the filter the whole model, and slice the life map.",
    "vtkWarpVector vtkWarpScalar": "The input is warped, which changes its notches and their depths. Give the filter "
    "the undeformed model, and warp the life map.",
    "ApplyDisplacements": "The reader moves the points by any displacement in the file. Untick its 'Apply "
    "Displacements': the steps must share one undeformed mesh.",
    "vtkTransformFilter vtkPVTransformFilter vtkAxisAlignedTransformFilter vtkPointsMatchingTransformFilter": "The "
    "input has passed through Transform, which neither turns a stress tensor nor converts its units. Give the filter "
    "the model as it was solved, and transform the life map.",
    "vtkResampleWithDataSet vtkPResampleWithDataSet vtkPointInterpolator vtkSPHInterpolator": "The input was resampled "
    "from another mesh, which can lose the peak of stress at a notch. Give the filter the model as it was solved.",
    "vtkTemporalStatistics vtkTemporalSmoothing": "The input mixes the stresses of several times, which gives no "
    "stress that the part has seen. Leave that filter out, and give a 'Sequence' if the steps are the history.",
    "vtkCellDataToPointData vtkPCellDataToPointData": "The input has passed through Cell Data to Point Data, which "
    "averages stress across materials. Leave that out: the filter takes a stress by element as it is.",
}
_HARMLESS = "Reflection|Periodic|Ghost|Clean|Append|MergeBlocks|istribute|ConvertPolyhedra"  # they copy or join cells
_RESHAPED = (
    "The input has passed through {}, which changed its mesh, and so the stress under its notches. Give the filter the "
    "model as it was solved, and apply that filter to the life map."
)


def harmful_filters(kinds: list[str], reshaping: list[str]) -> tuple[Diagnostic, ...]:
    """From the classes of all those filters, and of those that were seen to change the mesh."""
    named = {kind: text for group, text in _SPOILERS.items() for kind in group.split()}
    others = [kind for kind in reshaping if kind not in named and not re.search(_HARMLESS, kind)]
    texts = [named[kind] for kind in kinds if kind in named] + [_RESHAPED.format(_spoken(kind)) for kind in others]
    return tuple(warning("paraview_changed_input", text) for text in dict.fromkeys(texts))


def _spoken(kind: str) -> str:
    name = re.sub(r"^vtk(PV?(?=[A-Z]))?|Filter$", "", kind)
    return re.sub(r"(?<=[a-z])(?=[A-Z0-9])", " ", name)
