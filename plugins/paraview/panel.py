"""The XML of ParaView's panels, made from the options."""

import re
from collections.abc import Iterable
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from fe_fatigue.option import Option

from .options import (
    CHANNELS,
    DETECT,
    ESTIMATED,
    FILTER,
    FROM_FILE,
    LOADS,
    NONE,
    READER,
    PanelSpelling,
    label,
    zero_is_none,
)

OUTPUTS = {
    "Life map": "vtkUnstructuredGrid",
    "Hotspots": "vtkTable",
    "Paths": "vtkPolyData",
    "Markers": "vtkPolyData",
    "Stress-depth curves": "vtkTable",
    "Gassner curves": "vtkTable",
    "Answer": "vtkTable",
}
HINTS = (
    '<View type="SpreadSheetView" port="1"/><Representation view="RenderView" type="FatigueMarkers" port="3"/>'
    '<View type="None" port="4"/><View type="None" port="5"/>'
    '<Representation view="RenderView" type="FatigueAnswer" port="6"/>'
    '<OutputPort index="6" name="Answer" type="text"/>'
)
_GROUPS = ("Model", "Material", "Load", *(f"Channel {number}" for number in CHANNELS), "Method", "Regions", "Results")
_MATERIAL_BOXES = {"material_file": FROM_FILE, "material_class": ESTIMATED, "strength": ESTIMATED}


def filter_panel() -> dict[str, Any]:
    """The XML of the filter's properties, and the commands that set them."""
    titles = dict.fromkeys((*_GROUPS, *(option.group for option in FILTER.values())))
    groups = {title: [_filter_box(option) for option in FILTER.values() if option.group == title] for title in titles}
    properties = [box for group in groups.values() for box in group]
    button = Element(
        "Property", name="ShowCharts", label="Show Charts", command="show_charts", panel_widget="command_button"
    )
    button.append(_documentation("Opens a tab with the stress under the first hotspot, and its Gassner curve."))
    groups["Results"].append(button)
    ports = [Element("OutputPort", name=name, index=str(n), id=f"port{n}") for n, name in enumerate(OUTPUTS)]
    about = _documentation("Maps the fatigue life of a linear-elastic result, and ranks its hotspots.")
    return _panel(properties, [button, about, *ports, *map(_group, groups, groups.values())])


def reader_panel() -> dict[str, Any]:
    times = Element("DoubleVectorProperty", name="TimestepValues", information_only="1", repeatable="1")
    SubElement(times, "TimeStepsInformationHelper")
    about = _documentation("Reads the mesh and the nodal stress of a solver's result file. Time N is its step N.")
    return _panel([_box(option) for option in READER.values()], [times, about])


def _name(option: str) -> str:
    return label(option).replace(" ", "")


def _filter_box(option: Option) -> Element:
    element = _box(option)
    name = option.name
    if name.endswith("stress") and not option.choices:
        _list_arrays(element, name, DETECT)
    elif name.endswith("_where"):
        _list_arrays(element, name, NONE)
    elif name.endswith("_blocks") and option.kind is str:
        _list_blocks(element, name)
    if name in _MATERIAL_BOXES:
        _hints(element).append(_shown_if("material", _MATERIAL_BOXES[name]))
    elif found := re.fullmatch(r"channel_(\d+)(?:_(\w+))?", name):
        _hints(element).extend(_channel_condition(int(found[1]), found[2]))
    return element


def _channel_condition(number: int, key: str | None) -> list[Element]:
    """A channel is offered once the one before is in use, and shows the boxes of its kind of load."""
    if key is not None:
        kind = next((kind for kind, keys in LOADS.items() if key in keys), None)
        return [_shown_if(f"channel_{number}", kind or NONE, inverse=kind is None)]
    either = Element("PropertyWidgetDecorator", type="CompositeDecorator")
    in_use = (_shown_if(f"channel_{n}", NONE, inverse=True) for n in (number - 1, number))
    SubElement(either, "Expression", type="or").extend(in_use)
    return [either] if number > 1 else []


def _shown_if(option: str, value: str, *, inverse: bool = False) -> Element:
    facts = {"mode": "visibility", "property": _name(option), "value": value, "inverse": str(int(inverse))}
    return Element("PropertyWidgetDecorator", facts, type="GenericDecorator")


def _box(option: Option) -> Element:
    name = option.name
    default = None if option.repeated else option.default
    choices = option.choices and ([DETECT] if default is None else []) + list(option.choices)
    kind = {float: "Double", int: "Int", bool: "Int"}.get(option.kind, "String")
    if default is None:
        default = choices[0] if choices else "" if kind == "String" else 0
    element = Element(
        f"{kind}VectorProperty",
        name=_name(name),
        label=label(name),
        command=f"set_{name}",
        number_of_elements="1",
        default_values=str(int(default) if kind == "Int" else default),
        panel_visibility="default" if option.common else "advanced",
        animateable="0",
    )
    element.append(_documentation(_help(option)))
    if choices:
        domain = SubElement(element, "StringListDomain", name="list")
        domain.extend(Element("String", value=choice) for choice in choices)
    elif option.kind is bool:
        SubElement(element, "BooleanDomain", name="bool")
    elif option.suffixes or name == "out" or name.endswith("model"):
        SubElement(element, "FileListDomain", name="files")
    elif option.metavar and not option.metavar.isupper() and kind == "String":
        SubElement(_hints(element), "PlaceholderText").text = "such as " + option.metavar.strip('"')
    if option.suffixes:
        SubElement(_hints(element), "FileChooser", extensions=option.suffixes, file_description=label(name))
    if name == "out":
        SubElement(_hints(element), "UseDirectoryName")
    return element


def _help(option: Option) -> str:
    zero = zero_is_none(option)
    text = option.described(PanelSpelling())
    if option.unset and DETECT not in text:
        text += f" {'At 0' if zero else f'At {DETECT!r}' if option.choices else 'If blank'}: {option.unset}."
    return (
        text
        + (" 0 leaves it out." if zero and not option.unset else "")
        + (" Part several with ';'." if option.repeated else "")
    )


def _list_arrays(element: Element, name: str, unset: str) -> None:
    """Make a property the drop-down of the input's arrays, which ParaView stores as four numbers and a name."""
    element.attrib |= {"command": f"pick_{name}", "number_of_elements": "5", "element_types": "0 0 0 0 2"}
    element.attrib |= {"default_values": f"0;0;0;0;{unset}", "default_values_delimiter": ";"}
    _of_input(SubElement(element, "ArrayListDomain", name="list", none_string=unset, input_domain_name="input_array"))
    SubElement(_hints(element), "NoDefault")


def _list_blocks(element: Element, name: str) -> None:
    """Make a property the tree of the input's blocks, with a box to tick for each."""
    element.attrib |= {"command": f"add_{name}", "clean_command": f"clear_{name}", "repeat_command": "1"}
    element.attrib |= {"number_of_elements": "0", "panel_widget": "data_assembly_editor"}
    del element.attrib["default_values"]
    _of_input(SubElement(element, "DataAssemblyDomain", name="blocks"))
    hints = _hints(element)
    SubElement(hints, "WidgetHeight", number_of_rows="5")
    SubElement(
        hints, "PropertyWidgetDecorator", type="InputDataTypeDecorator", mode="visibility", name="vtkDataObjectTree"
    )


def _of_input(domain: Element) -> None:
    SubElement(SubElement(domain, "RequiredProperties"), "Property", name="Input", function="Input")


def _hints(element: Element) -> Element:
    found = element.find("Hints")
    return SubElement(element, "Hints") if found is None else found


def _documentation(text: str) -> Element:
    element = Element("Documentation")
    element.text = text
    return element


def _group(title: str, properties: list[Element]) -> Element:
    element = Element("PropertyGroup", label=title)
    element.extend(Element("Property", name=each.attrib["name"]) for each in properties)
    return element


def _panel(properties: list[Element], others: Iterable[Element]) -> dict[str, Any]:
    return {
        "xml": "\n".join(tostring(element).decode() for element in (*properties, *others)),
        "setters": [
            each.attrib[key] for each in properties for key in ("command", "clean_command") if key in each.attrib
        ],
    }
