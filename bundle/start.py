"""What both programs of the bundle run. Their file names tell them apart."""

import multiprocessing
import os
import sys
from pathlib import Path

if __name__ == "__main__":
    multiprocessing.freeze_support()  # A worker is this same program, and goes no further.
    if sys.platform == "linux":
        os.environ.setdefault("FONTCONFIG_FILE", str(Path(__file__).parent / "fonts" / "fonts.conf"))
    if Path(sys.executable).stem == "ocalign":
        from ocalign_core.cli import main
    else:
        from ocalign_gui.app import main
    sys.exit(main())
