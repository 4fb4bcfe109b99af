import os
import subprocess

import crimeclock
from tests.support.product import CRIMECLOCK


def run(*arguments, **env):
    ran = subprocess.run([*CRIMECLOCK, *arguments], env=os.environ | env, capture_output=True)
    assert ran.returncode == 0, ran.stderr
    return ran.stdout.decode("cp1252")


def test_the_version():
    assert run("--version").split() == ["crimeclock", crimeclock.__version__]


def test_a_shell_completes_commands_and_their_options():
    def completions(line):
        words = {"COMP_WORDS": line, "COMP_CWORD": str(line.count(" "))}
        return run(_CRIMECLOCK_COMPLETE="complete_bash", **words).split()

    assert completions("crimeclock insp") == ["inspect"]
    assert completions("crimeclock fit --hold") == ["--holdout"]


def test_a_name_outside_the_code_page_of_redirected_output_is_escaped(tmp_path):
    rows = [f"2021-03-{day:02} 10:{day:02},-122.4{day},37.7{day},Кража" for day in range(1, 29)]
    (file := tmp_path / "a.csv").write_text("\n".join(["time,lon,lat,category", *rows]), "utf-8")
    assert "\\u041a\\u0440" in run("inspect", file, PYTHONIOENCODING="cp1252")
