import shutil
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shipped():
    return Path(__file__).resolve().parents[2] / "workbook" / "PV_Sizing.xlsm"


@pytest.fixture
def shipped_copy(shipped, tmp_path):
    return Path(shutil.copy(shipped, tmp_path / "Étude du village.xlsm"))
