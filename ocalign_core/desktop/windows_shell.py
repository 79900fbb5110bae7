"""The few calls into Windows that launchers need. They take any Unicode path, which WScript.Shell does not."""

import ctypes
import struct
import sys
from contextlib import ExitStack, suppress
from pathlib import Path
from uuid import UUID

from ocalign_core.desktop.application import NAME

assert sys.platform == "win32"

import winreg  # noqa: E402

START_MENU, DESKTOP = 0x02, 0x10  # CSIDL_PROGRAMS, CSIDL_DESKTOPDIRECTORY

_CLASSES = "Software\\Classes\\"
_ASSOCIATIONS_CHANGED = 0x08000000
_IN_PROCESS = 1
_SHELL_LINK = UUID("00021401-0000-0000-C000-000000000046").bytes_le
_I_SHELL_LINK_W = UUID("000214F9-0000-0000-C000-000000000046").bytes_le
_I_PERSIST_FILE = UUID("0000010B-0000-0000-C000-000000000046").bytes_le
_I_PROPERTY_STORE = UUID("886D8EEB-8CF2-4446-8D02-CDBA1DBDCF99").bytes_le
_APP_USER_MODEL_ID = UUID("9F4C2855-9F79-4B39-A8D0-E1D42DE1D5F3").bytes_le + struct.pack("I", 5)
_WIDE_TEXT = 31  # VT_LPWSTR

# COM methods, by their position in the interface.
_text, _pointer, _number = ctypes.c_wchar_p, ctypes.c_void_p, ctypes.c_int
_query_interface = ctypes.WINFUNCTYPE(ctypes.HRESULT, ctypes.c_char_p, _pointer)(0, "QueryInterface")
_release = ctypes.WINFUNCTYPE(ctypes.c_ulong)(2, "Release")
_save = ctypes.WINFUNCTYPE(ctypes.HRESULT, _text, _number)(6, "Save")
_set_description = ctypes.WINFUNCTYPE(ctypes.HRESULT, _text)(7, "SetDescription")
_set_folder = ctypes.WINFUNCTYPE(ctypes.HRESULT, _text)(9, "SetWorkingDirectory")
_set_arguments = ctypes.WINFUNCTYPE(ctypes.HRESULT, _text)(11, "SetArguments")
_set_icon = ctypes.WINFUNCTYPE(ctypes.HRESULT, _text, _number)(17, "SetIconLocation")
_set_path = ctypes.WINFUNCTYPE(ctypes.HRESULT, _text)(20, "SetPath")
_set_property = ctypes.WINFUNCTYPE(ctypes.HRESULT, ctypes.c_char_p, ctypes.c_char_p)(6, "SetValue")
_commit = ctypes.WINFUNCTYPE(ctypes.HRESULT)(7, "Commit")


def folder(place: int) -> Path:
    """Asks Windows, since OneDrive and company policies move these folders."""
    path = ctypes.create_unicode_buffer(260)
    ctypes.oledll.shell32.SHGetFolderPathW(None, place, None, 0, path)
    return Path(path.value)


def save_shortcut(path: Path, program: str, arguments: str, icon: Path, description: str) -> None:
    link, file = _pointer(), _pointer()
    with ExitStack() as cleanup:
        if ctypes.windll.ole32.CoInitialize(None) >= 0:
            cleanup.callback(ctypes.windll.ole32.CoUninitialize)
        ctypes.oledll.ole32.CoCreateInstance(_SHELL_LINK, None, _IN_PROCESS, _I_SHELL_LINK_W, ctypes.byref(link))
        cleanup.callback(_release, link)
        _set_path(link, program)
        _set_arguments(link, arguments)
        _set_folder(link, str(Path.home()))
        _set_icon(link, str(icon), 0)
        _set_description(link, description)
        with suppress(OSError):  # the shortcut works without it
            _name_for_taskbar(link)
        _query_interface(link, _I_PERSIST_FILE, ctypes.byref(file))
        cleanup.callback(_release, file)
        _save(file, str(path), True)


def join_taskbar() -> None:
    """Give this process the name that its shortcuts have. Otherwise the taskbar would show, and pin, a bare Python."""
    ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID(NAME)


def _name_for_taskbar(link: ctypes.c_void_p) -> None:
    store, name = _pointer(), ctypes.create_unicode_buffer(NAME)
    _query_interface(link, _I_PROPERTY_STORE, ctypes.byref(store))
    try:
        _set_property(store, _APP_USER_MODEL_ID, struct.pack("4HPP", _WIDE_TEXT, 0, 0, 0, ctypes.addressof(name), 0))
        _commit(store)
    finally:
        _release(store)


def read_class(key: str) -> str | None:
    with suppress(FileNotFoundError):
        return winreg.QueryValue(winreg.HKEY_CURRENT_USER, _CLASSES + key)
    return None


def write_class(key: str, value: str) -> None:
    winreg.SetValue(winreg.HKEY_CURRENT_USER, _CLASSES + key, winreg.REG_SZ, value)


def delete_class(key: str) -> None:
    with suppress(FileNotFoundError):
        winreg.DeleteKey(winreg.HKEY_CURRENT_USER, _CLASSES + key)


def announce_classes() -> None:
    ctypes.windll.shell32.SHChangeNotify(_ASSOCIATIONS_CHANGED, 0, None, None)
