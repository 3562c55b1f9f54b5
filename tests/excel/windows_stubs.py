"""Lets xlwings' own Windows code for cell functions run here, by standing in for pywin32."""

import importlib
import sys
from functools import cache
from types import SimpleNamespace
from unittest.mock import MagicMock, patch

import xlwings

_PYWIN32 = (
    "pythoncom pywintypes win32api win32event win32com win32com.client win32com.server "
    "win32com.server.dispatcher win32com.server.policy win32com.server.util"
)


@cache
def serve():
    """The object that the add-in hands to the VBA."""
    stubs = {name: MagicMock() for name in _PYWIN32.split()}
    sys.modules.update(stubs)
    try:
        com_server = importlib.import_module("xlwings.com_server")
    finally:
        for name in stubs:
            del sys.modules[name]
    com_server.FromVariant = lambda value: value  # it only unwraps COM objects
    xlwings._xlwindows = SimpleNamespace(
        Range=lambda xl: SimpleNamespace(), is_range_instance=lambda value: False
    )
    xlwings.engines.add(xlwings.Engine(impl=SimpleNamespace(name="excel", type="desktop")))
    # Off Windows the decorators do nothing, so the entry module is loaded again with the real ones.
    udfs = xlwings.udfs
    with patch.multiple(xlwings, func=udfs.xlfunc, arg=udfs.xlarg, ret=udfs.xlret):
        importlib.reload(importlib.import_module("pvexcel.excel.entry"))
    return com_server.XLPython()


def call_udf(book_name, cell_address, name, values):
    """What PvLink.bas asks of the xlwings server."""
    return serve().CallUDF("pvexcel.excel.entry", "call_function", (book_name, cell_address, name, values))
