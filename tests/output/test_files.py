import os
import subprocess
import sys

import pytest

from logsquare.output.files import write_text

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="these are POSIX's")


def test_a_file_keeps_its_mode_may_have_a_long_name_and_its_folder_is_synced(tmp_path, monkeypatch):
    path, synced = tmp_path / ("成" * 82 + ".csv"), []
    path.touch(0o600)
    monkeypatch.setattr(os, "fsync", lambda file: synced.append(os.fstat(file).st_ino))
    write_text(path, "grades")
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("grades", 0o600)
    assert synced == [path.stat().st_ino, tmp_path.stat().st_ino]


def test_standard_output_is_added_to_even_in_an_ascii_locale(tmp_path):
    (tmp_path / "log").write_text("earlier\n")
    (tmp_path / "G").write_text("é\n", "utf-8")
    ascii = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    write = "from logsquare.output.files import write_text; write_text('/dev/stdout', '\\xe9\\n')"
    with (tmp_path / "log").open("a") as log:
        for more in ["-c", write], ["-m", "logsquare", "dualize", "G"]:
            subprocess.run([sys.executable, *more], cwd=tmp_path, stdout=log, env=ascii, check=True)
    assert (tmp_path / "log").read_text("utf-8") == "earlier\né\né\n"
