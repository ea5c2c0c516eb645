"""How a result is shown: the colours of life, their legend, the camera and the charts. A server has none of these."""

from __future__ import annotations

from typing import Any

from paraview.modules.vtkRemotingServerManager import vtkSMProxyIterator, vtkSMProxyManager
from paraview.modules.vtkRemotingViews import vtkSMTransferFunctionManager

from .child import Failure

NEVER = -1  # ParaView's number for a range that is never rescaled
RGB = 0  # ParaView's number for that colour space
PATCHES_PORT = 7
FACTS_PORT = 9
ARRAY_NAME = 4  # its place among the elements of ColorArrayName


def session() -> Any:
    return vtkSMProxyManager.IsInitialized() and vtkSMProxyManager.GetProxyManager().GetActiveSessionProxyManager()


def registered(group: str) -> list[Any]:
    found = []
    proxies = vtkSMProxyIterator()
    proxies.SetSessionProxyManager(session())
    proxies.SetModeToOneGroup()
    proxies.Begin(group)
    while not proxies.IsAtEnd():
        found.append(proxies.GetProxy())
        proxies.Next()
    return found


def set_properties(proxy: Any, **values: Any) -> None:
    for name, value in values.items():
        elements = value if isinstance(value, list) else [value]
        stored = proxy.GetProperty(name)
        if stored is None:  # another version may lack it, and its looks are not worth the result
            continue
        stored.SetNumberOfElements(len(elements))
        for place, element in enumerate(elements):
            stored.SetElement(place, element)
    proxy.UpdateVTKObjects()


def show_legend(legend: dict[str, Any], *, rescale: bool = True) -> None:
    """Give an array of log10(life) its colours, unless the user has chosen others, and a legend that reads as lives."""
    if not session():
        return
    manager = vtkSMTransferFunctionManager()
    points = legend["colours"]
    table = manager.GetColorTransferFunction(legend["array"], session())
    colours = table.GetProperty("RGBPoints")
    ours = all(abs(colours.GetElement(n) - points[n]) < 1e-3 for n in (1, 2, 3))
    if table.GetProperty("AutomaticRescaleRangeMode").GetElement(0) != NEVER or (ours and rescale):
        colours.SetElements(points, len(points))
        set_properties(table, AutomaticRescaleRangeMode=NEVER, ColorSpace=RGB, ScalarRangeInitialized=1)
        set_properties(table, NanColor=legend["unassessed"])
    if not table.GetProperty("Annotations").GetNumberOfElements():
        set_properties(table, Annotations=legend["labels"])
    for view in registered("views"):
        if view.IsA("vtkSMRenderViewProxy"):
            bar = table.FindScalarBarRepresentation(view)
            if bar is None:
                bar = manager.GetScalarBarRepresentation(table, view)
                set_properties(bar, Visibility=0)
            title = bar.GetProperty("Title")
            if title.IsValueDefault() or title.GetElement(0) == legend["array"]:
                set_properties(bar, **legend["bar"])
            if rescale:
                set_properties(bar, DrawNanAnnotation=legend["gaps"])


def stems_from(proxy: Any, algorithm: Any) -> bool:
    inputs = proxy.GetProperty("Input")
    sources = [inputs.GetProxy(n) for n in range(inputs.GetNumberOfProxies())] if inputs else []
    return any(each and (each.GetClientSideObject() is algorithm or stems_from(each, algorithm)) for each in sources)


def recolour(algorithm: Any, before: str, after: str) -> None:
    """Whatever shows this filter's life in one unit now shows it in another."""
    if not session() or before == after:
        return
    manager = vtkSMTransferFunctionManager()
    old, new = (manager.GetColorTransferFunction(name, session()) for name in (before, after))
    for shown in registered("representations"):
        array = shown.GetProperty("ColorArrayName")
        if array and array.GetElement(ARRAY_NAME) == before and stems_from(shown, algorithm):
            array.SetElement(ARRAY_NAME, after)
            shown.GetProperty("LookupTable").SetProxy(0, new)
            shown.UpdateVTKObjects()
            for view in registered("views"):
                bar = old.FindScalarBarRepresentation(view)
                if bar and bar.GetProperty("Visibility").GetElement(0):
                    set_properties(manager.GetScalarBarRepresentation(new, view), Visibility=1)
                    manager.UpdateScalarBars(view, manager.HIDE_UNUSED_SCALAR_BARS)


def is_shown(algorithm: Any) -> bool:
    """Whether any view has been told to draw this filter."""
    return bool(session()) and any(stems_from(shown, algorithm) for shown in registered("representations"))


def move_camera(camera: dict[str, Any]) -> Any:
    """In the active render view, or else in the first. Returns that view, or None if there is none."""
    if not session():
        return None
    active = session().GetSelectionModel("ActiveView")
    views = [active and active.GetCurrentProxy(), *registered("views")]
    view = next((each for each in views if each and each.IsA("vtkSMRenderViewProxy")), None)
    if view is not None:
        set_properties(view, **camera)
    return view


def output_of(algorithm: Any, port: int) -> Any:
    if not session():
        raise Failure("A server cannot open charts. Show the outputs of curves in a Line Chart View.")
    from paraview import servermanager

    proxy = next(each for each in registered("sources") if each.GetClientSideObject() is algorithm)
    return servermanager.OutputPort(servermanager._getPyProxy(proxy), port)


def new_tab(title: str, kinds: list[str]) -> list[Any]:
    """With a view of each kind, two to a row."""
    from paraview import simple

    layout = simple.CreateLayout(title)
    rows = [kinds[start : start + 2] for start in range(0, len(kinds), 2)]
    views = []
    rest = 0  # the cell that the remaining rows share. Cell N splits into 2N + 1 and 2N + 2
    for place, row in enumerate(rows):
        cell = rest
        if place + 1 < len(rows):
            layout.SplitVertical(rest, 1 / (len(rows) - place))
            cell = 2 * rest + 1
            rest = cell + 1
        if len(row) > 1:
            layout.SplitHorizontal(cell, 0.5)
        for column, kind in enumerate(row):
            views.append(simple.CreateView(kind))
            layout.AssignView(2 * cell + 1 + column if len(row) > 1 else cell, views[-1])
    return views


def open_charts(algorithm: Any, charts: list[dict[str, Any]]) -> None:
    """A new tab, with a line chart of each of the filter's curves."""
    ports = [output_of(algorithm, chart["port"]) for chart in charts]
    from paraview import simple

    for chart, port, view in zip(charts, ports, new_tab("Fatigue charts", ["XYChartView"] * len(charts))):  # noqa: B905
        set_properties(simple.Show(port, view).SMProxy, **chart["series"])
        set_properties(view.SMProxy, **chart["view"])


def open_details(algorithm: Any, drawn: dict[str, Any], legend: dict[str, Any]) -> None:
    """A new tab with the fine mesh of a hotspot and the table of facts, if there is either."""
    kinds = (["RenderView"] if drawn["patch"] else []) + (["SpreadSheetView"] if drawn["has_facts"] else [])
    if not kinds:
        return
    patches = output_of(algorithm, PATCHES_PORT)
    from paraview import simple

    views = new_tab("Fatigue details", kinds)
    if drawn["has_facts"]:
        simple.Show(output_of(algorithm, FACTS_PORT), views[-1])
    if drawn["patch"]:
        active = simple.GetActiveSource()
        patch = simple.Threshold(registrationName="Fine patch", Input=patches, Scalars=["CELLS", "patch"])
        set_properties(patch.SMProxy, LowerThreshold=drawn["patch"], UpperThreshold=drawn["patch"])  # patches overlap
        shown = simple.Show(patch, views[0])
        shown.SetRepresentationType("Surface With Edges")
        shown.ColorArrayName = ["POINTS", legend["array"]]
        shown.LookupTable = simple.GetColorTransferFunction(legend["array"])
        shown.SetScalarBarVisibility(views[0], True)
        set_properties(simple.GetScalarBar(shown.LookupTable, views[0]).SMProxy, **legend["bar"], DrawNanAnnotation=1)
        simple.Render(views[0])  # the first time, this moves the camera
        set_properties(views[0].SMProxy, **drawn["cameras"]["patch"])
        simple.SetActiveSource(active)


def relabel_charts(algorithm: Any, charts: list[dict[str, Any]]) -> None:
    """Open charts get the new curves by themselves, but would keep the units and the ranges of the old ones."""
    for view in registered("views") if session() else ():
        title = view.GetProperty("BottomAxisTitle")
        drawn = view.GetProperty("Representations")
        for shown in map(drawn.GetProxy, range(drawn.GetNumberOfProxies())) if title and drawn else ():
            for chart in charts:
                ours = title.GetElement(0).startswith(chart["view"]["BottomAxisTitle"].partition("(")[0] + "(")
                across = shown.GetProperty("XArrayName")
                ours = ours or (across and across.GetElement(0) == chart["series"]["XArrayName"])
                if ours and stems_from(shown, algorithm):
                    set_properties(shown, XArrayName=chart["series"]["XArrayName"])
                    set_properties(view, **{name: each for name, each in chart["view"].items() if name != "ChartTitle"})
