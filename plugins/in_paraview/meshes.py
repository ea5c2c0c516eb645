"""Meshes and tables on their way to the child and back."""

from __future__ import annotations

import functools
from pathlib import Path
from typing import Any

from vtkmodules.vtkCommonCore import vtkDoubleArray, vtkLongLongArray, vtkStringArray, vtkUnsignedCharArray
from vtkmodules.vtkCommonDataModel import (
    vtkDataAssembly,
    vtkDataAssemblyUtilities,
    vtkDataObject,
    vtkMultiBlockDataSet,
    vtkMultiPieceDataSet,
)
from vtkmodules.vtkIOXML import vtkXMLMultiBlockDataWriter

from .child import Failure


def leaves(data: vtkDataObject | None) -> list[Any]:
    """The blocks of a composite dataset that have cells, or the dataset itself."""
    if data is not None and data.IsA("vtkCompositeDataSet"):
        return [leaf for child, _ in children(data) for leaf in leaves(child)]
    return [data] if data is not None and data.IsA("vtkDataSet") and data.GetNumberOfCells() else []


def children(data: vtkDataObject) -> list[tuple[Any, Any]]:
    """Each with the information that holds its name, if it has any. An empty place is a child too."""
    found = []
    places = data.NewIterator()
    if places.IsA("vtkDataObjectTreeIterator"):
        places.VisitOnlyLeavesOff()
        places.TraverseSubTreeOff()
    places.SkipEmptyNodesOff()
    places.InitTraversal()
    while not places.IsDoneWithTraversal():
        found.append(
            (places.GetCurrentDataObject(), places.GetCurrentMetaData() if places.HasCurrentMetaData() else None)
        )
        places.GoToNextItem()
    return found


def ticked(data: vtkDataObject, selectors: list[str]) -> list[Any]:
    """The leaves that these paths of the block tree select."""
    tree = vtkDataAssembly()
    if not data.IsA("vtkCompositeDataSet") or not vtkDataAssemblyUtilities.GenerateHierarchy(data, tree, None):
        raise Failure(f"The input has no blocks, so {selectors[0]} selects nothing.")

    @functools.lru_cache(None)
    def below(node: int) -> list[Any]:
        return children(block(node))

    def block(node: int) -> Any:
        """By its place among its siblings: the ids in the tree differ with the kind of data and with the version."""
        parent = tree.GetParent(node)
        return data if node == tree.GetRootNode() else below(parent)[tree.GetChildIndex(parent, node)][0]

    found = []
    for selector in selectors:
        nodes = tree.SelectNodes([selector])
        own = [leaf for node in nodes for leaf in leaves(block(node))]
        if not nodes:
            raise Failure(f"The input has no block {selector}.")
        if not own:
            raise Failure(f"The block {selector} is empty. If it is a set, tick it in the reader's properties too.")
        found += own
    return found


def write_blocks(data: vtkDataObject, marks: dict[str, list[str]], path: Path) -> None:
    """As a tree of named blocks. Each of `marks` becomes a cell array, which is 1 in the blocks that it selects."""
    chosen = {name: ticked(data, selectors) for name, selectors in marks.items() if selectors}
    tree = vtkMultiBlockDataSet()
    tree.SetBlock(0, as_tree(data, chosen))
    writer = vtkXMLMultiBlockDataWriter()
    writer.SetInputData(tree)
    writer.SetFileName(str(path))
    writer.SetCompressorTypeToNone()
    writer.SetHeaderTypeToUInt64()
    writer.EncodeAppendedDataOff()
    if not writer.Write() or writer.GetErrorCode() or not path.exists():
        raise Failure(f"Cannot write the model to {path.parent}. Free some space there, or set TMPDIR.")


def marked(block: Any, chosen: dict[str, list[Any]]) -> Any:
    copy = block.NewInstance()
    copy.ShallowCopy(block)
    for name, blocks in chosen.items():
        array = vtkUnsignedCharArray()
        array.SetName(name)
        array.SetNumberOfTuples(copy.GetNumberOfCells())
        array.Fill(any(each is block for each in blocks))
        copy.GetCellData().AddArray(array)
    return copy


def as_tree(data: Any, chosen: dict[str, list[Any]]) -> Any:
    """With marked copies of the leaves, and None for a branch without any, on which VTK's writer fails."""
    if not leaves(data):
        return None
    if not data.IsA("vtkCompositeDataSet"):
        return marked(data, chosen)
    pieces = data.IsA("vtkPartitionedDataSet")
    tree = vtkMultiPieceDataSet() if pieces else vtkMultiBlockDataSet()
    for place, (child, information) in enumerate(children(data)):
        (tree.SetPiece if pieces else tree.SetBlock)(place, as_tree(child, chosen))
        if information is not None and not pieces:
            tree.GetMetaData(place).Copy(information)
    return tree


def read_into(output: vtkDataObject, reader: Any, path: Path) -> None:
    reader.SetFileName(str(path))
    reader.Update()
    output.ShallowCopy(reader.GetOutput())


def as_array(name: str, values: list[Any]) -> Any:
    kinds = {str: vtkStringArray, int: vtkLongLongArray, float: vtkDoubleArray}
    array = kinds[type(values[0]) if values else float]()
    array.SetName(name)
    for value in values:
        array.InsertNextValue(value)
    return array


def fill_table(table: Any, columns: dict[str, list[Any]]) -> None:
    for name, values in columns.items():
        table.AddColumn(as_array(name, values))
