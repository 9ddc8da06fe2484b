"""Where the validation data is. docs/validation.md says what it holds."""

import os
from pathlib import Path

VARIABLE = "BANKRISK_VALIDATION_DATA"
VALIDATION_DATA = Path(os.environ.get(VARIABLE) or Path(__file__).resolve().parents[2] / "shared" / "data")
