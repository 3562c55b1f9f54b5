"""Whether the user is pressing Esc. Excel cannot tell us: it is waiting for Python."""

import ctypes
import sys

_WINDOWS_ESCAPE, _MAC_ESCAPE = 0x1B, 53
_MAC_GRAPHICS = "/System/Library/Frameworks/CoreGraphics.framework/CoreGraphics"


def escape_is_down() -> bool:
    if sys.platform == "win32":
        return bool(ctypes.windll.user32.GetAsyncKeyState(_WINDOWS_ESCAPE) & 0x8000)
    if sys.platform == "darwin":
        return bool(ctypes.CDLL(_MAC_GRAPHICS).CGEventSourceKeyState(0, _MAC_ESCAPE) & 0xFF)
    return False
