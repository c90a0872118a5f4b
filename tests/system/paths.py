"""Where the source, the build under test and the optional reference material are."""

import os
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("CIVICD_BUILD", SOURCE / "build/main")).resolve()
STAGE = BUILD / "stage"  # make install DESTDIR=..., with prefix /usr
PEERS = SOURCE / "tests/system/peers"

# RFC examples, schemas and captures. They belong to others, so they are not in this tree.
REFERENCE = Path(os.environ.get("CIVICD_REFERENCE", SOURCE.parent / "shared"))
