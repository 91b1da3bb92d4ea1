import subprocess
import sys
from pathlib import Path

import pandas as pd

SCRIPTS = Path(__file__).parents[2] / "data-raw"


def test_sound_surveys_are_not_refused_and_seldom_doubted(tmp_path):
    subprocess.run([sys.executable, SCRIPTS / "suspicions.py", "--tiny", tmp_path, "simulated"], check=True)
    toy, full = (pd.read_csv(at / "results/suspicions-simulated.csv") for at in (tmp_path / "data-raw", SCRIPTS))
    assert toy["outcome"].tolist() == full["outcome"].tolist()
    assert toy["rate"][toy["kind"] != "fact"].max() == 0
