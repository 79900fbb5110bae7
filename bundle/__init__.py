"""Builds and checks what is shipped: icons, the wheel and the self-contained bundle."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BUNDLE = ROOT / "dist" / "OCAlign"
