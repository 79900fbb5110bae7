"""Leaves out the Qt plugins for OpenGL, GTK and embedded devices. Each would bring large libraries with it."""

import re

from PyInstaller.utils.hooks.qt import add_qt6_dependencies

UNUSED = re.compile(r"egl|xcbglintegrations|wayland-graphics|generic|qgtk|linuxfb|vkkhr|qvnc|qpdf|virtualkeyboard")

hiddenimports, plugins, datas = add_qt6_dependencies(__file__)
binaries = [(source, folder) for source, folder in plugins if not UNUSED.search(source.rpartition("plugins")[2])]
