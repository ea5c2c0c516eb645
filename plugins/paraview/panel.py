"""The XML of ParaView's panels, made from the options."""

import re
from collections.abc import Iterable
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from fe_fatigue.option import Option

from .boxes import (
    AS_TEXT,
    CHANNELS,
    COLUMN_FILES,
    DETECT,
    ESTIMATED,
    FILTER,
    FIRST,
    FROM_FILE,
    FROM_MATERIAL,
    LOADS,
    NONE,
    READER,
    PanelSpelling,
    label,
    property_name,
)

OUTPUTS = {
    "Life map": "vtkUnstructuredGrid",
    "Hotspots": "vtkTable",
    "Paths": "vtkPolyData",
    "Markers": "vtkPolyData",
    "Stress-depth curves": "vtkTable",
    "Gassner curves": "vtkTable",
    "Answer": "vtkTable",
    "Fine patches": "vtkUnstructuredGrid",
    "Hotspot charts": "vtkTable",
    "Hotspot facts": "vtkTable",
}
HINTS = (
    '<View type="SpreadSheetView" port="1"/><Representation view="RenderView" type="FatigueMarkers" port="3"/>'
    '<View type="None" port="4"/><View type="None" port="5"/>'
    '<Representation view="RenderView" type="FatigueAnswer" port="6"/>'
    '<OutputPort index="6" name="Answer" type="text"/>'
    '<View type="None" port="7"/><View type="None" port="8"/><View type="None" port="9"/>'
)
_GROUPS = {  # their titles, by the group of an option
    FIRST: FIRST,
    "Load": "Other loads",
    **{f"Channel {number}": f"Channel {number}" for number in CHANNELS},
    "Vibration": "Vibration",
    "Model": "Model",
    "Material": "Finish and scatter",
    "Method": "Method",
    "Regions": "Regions",
    "Refining": "Refining",
    "Welds": "Welds",
    "Results": "Results",
}
_MATERIAL_BOXES = {"material_file": FROM_FILE, "material_class": ESTIMATED, "strength": ESTIMATED}
_OF_THE_MATERIAL = ("method", "mean_stress")
# A box shows once the one that it goes with is filled in, and for as long as it holds a value itself.
_GOES_WITH = {
    "export": ("out",),
    **dict.fromkeys(("psd_unit", "base", "duration", "response_steps"), ("psd",)),
    **dict.fromkeys(("damping", "participation"), ("base",)),
}
_BUTTONS = {
    "zoom_to_hotspot": "Turns the camera to the worst real hotspot.",
    "show_charts": "Opens a tab with the charts of the worst real hotspot, and its fine mesh if it has one.",
}


def filter_panel() -> dict[str, Any]:
    """The XML of the filter's properties, and the commands that set them."""
    titles = _GROUPS | {option.group: option.group for option in FILTER.values() if option.group not in _GROUPS}
    groups = {
        title: [_filter_box(option) for option in FILTER.values() if option.group == group]
        for group, title in titles.items()
    }
    properties = [box for group in groups.values() for box in group]
    buttons = [_button(command, text) for command, text in _BUTTONS.items()]
    groups["Results"] += buttons
    choices = [_column_choices(box) for box in COLUMN_FILES]
    ports = [Element("OutputPort", name=name, index=str(n), id=f"port{n}") for n, name in enumerate(OUTPUTS)]
    about = _documentation("Maps the fatigue life of a linear-elastic result, and ranks its hotspots.")
    return _panel(properties, [*buttons, *choices, about, *ports, *map(_group, groups, groups.values())])


def reader_panel() -> dict[str, Any]:
    times = Element("DoubleVectorProperty", name="TimestepValues", information_only="1", repeatable="1")
    SubElement(times, "TimeStepsInformationHelper")
    about = _documentation("Reads the mesh and the nodal stress of a solver's result file. Time N is its step N.")
    return _panel([_box(option) for option in READER.values()], [times, about])


def _button(command: str, text: str) -> Element:
    facts = {"name": property_name(command), "label": label(command), "command": command}
    button = Element("Property", facts, panel_widget="command_button")
    button.append(_documentation(text))
    return button


def _column_choices(box: str) -> Element:
    """What the list of a box offers."""
    facts = {"name": f"{property_name(box)}Choices", "command": f"choices_{box}", "panel_visibility": "never"}
    return Element("StringVectorProperty", facts, information_only="1", repeatable="1")


def _filter_box(option: Option) -> Element:
    element = _box(option)
    name = option.name
    if name.endswith("stress") and not option.choices:
        _list_arrays(element, name, DETECT)
    elif name.endswith("_where"):
        _list_arrays(element, name, NONE)
    elif name.endswith("_blocks") and option.kind is str:
        _list_blocks(element, name)
    elif name in COLUMN_FILES:
        required = SubElement(SubElement(element, "StringListDomain", name="list"), "RequiredProperties")
        SubElement(required, "Property", name=f"{property_name(name)}Choices", function="StringInfo")
        SubElement(_hints(element), "NoDefault")
    if name in _GOES_WITH:
        _hints(element).append(_either(_shown_if_filled(FILTER[box]) for box in (*_GOES_WITH[name], name)))
    elif name in _MATERIAL_BOXES:
        _hints(element).append(_shown_if("material", _MATERIAL_BOXES[name]))
    elif found := re.fullmatch(r"channel_(\d+)(?:_(\w+))?", name):
        _hints(element).extend(_channel_condition(int(found[1]), found[2]))
    return element


def _channel_condition(number: int, key: str | None) -> list[Element]:
    """A channel is offered once the one before is in use, and shows the boxes of its kind of load."""
    if key is not None:
        kind = next((kind for kind, keys in LOADS.items() if key in keys), None)
        return [_shown_if(f"channel_{number}", kind or NONE, inverse=kind is None)]
    in_use = (_shown_if(f"channel_{n}", NONE, inverse=True) for n in (number - 1, number))
    return [_either(in_use)] if number > 1 else []


def _either(conditions: Iterable[Element]) -> Element:
    either = Element("PropertyWidgetDecorator", type="CompositeDecorator")
    SubElement(either, "Expression", type="or").extend(conditions)
    return either


def _shown_if_filled(option: Option) -> Element:
    return _shown_if(option.name, "" if option.kind is str else "0", inverse=True)


def _shown_if(option: str, value: str, *, inverse: bool = False) -> Element:
    facts = {"mode": "visibility", "property": property_name(option), "value": value, "inverse": str(int(inverse))}
    return Element("PropertyWidgetDecorator", facts, type="GenericDecorator")


def _box(option: Option) -> Element:
    name = option.name
    default = None if option.repeated else option.default
    choices = option.choices and ([_not_chosen(option)] if default is None else []) + list(option.choices)
    has_text_box = name + AS_TEXT in FILTER
    kind = {float: "Double", int: "Int", bool: "Int"}.get(option.kind, "String")
    if default is None:
        default = choices[0] if choices else "" if kind == "String" else 0
    element = Element(
        f"{kind}VectorProperty",
        name=property_name(name),
        label=label(name),
        command=f"set_{name}",
        number_of_elements="1",
        default_values=str(int(default) if kind == "Int" else default),
        panel_visibility="default" if option.common or has_text_box else "advanced",
        animateable="0",
    )
    element.append(_documentation(_help(option)))
    if has_text_box:
        _hints(element).append(_shown_if_filled(option))
    elif choices:
        domain = SubElement(element, "StringListDomain", name="list")
        domain.extend(Element("String", value=choice) for choice in choices)
    elif option.kind is bool:
        SubElement(element, "BooleanDomain", name="bool")
    elif option.suffixes or name == "out" or name.endswith("model"):
        SubElement(element, "FileListDomain", name="files")
    elif name.endswith(AS_TEXT):
        if option.unset:
            SubElement(_hints(element), "PlaceholderText").text = option.unset
    elif option.metavar and not option.metavar.isupper() and kind == "String":
        SubElement(_hints(element), "PlaceholderText").text = "such as " + option.metavar.strip('"')
    if option.suffixes:
        SubElement(_hints(element), "FileChooser", extensions=option.suffixes, file_description=label(name))
    if name == "out":
        SubElement(_hints(element), "UseDirectoryName")
    return element


def _not_chosen(option: Option) -> str:
    return FROM_MATERIAL if option.name in _OF_THE_MATERIAL else DETECT


def _help(option: Option) -> str:
    text = option.described(PanelSpelling())
    if option.name + AS_TEXT in FILTER:
        return f"{text} A script or a state file has set it. Set it to 0 to use '{label(option.name + AS_TEXT)}'."
    if option.unset and DETECT not in text:
        text += f" {f'At {_not_chosen(option)!r}' if option.choices else 'If blank'}: {option.unset}."
    return text + (" Separate several with ';'." if option.repeated else "")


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
