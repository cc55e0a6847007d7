import subprocess
import sys

from ucg.study.benchmarks.timing import Setting, environment_with_bytecode


def test_calls_that_are_compared_take_turns_and_keep_their_best_times():
    order = []

    class Scripted(Setting):
        def timed(self, call, repeats):
            order.append(call)
            return {"ours": [3, 1], "theirs": [4, 9]}[call][order.count(call) - 1], None

    assert Scripted("quick", 0).timed_in_turns("ours", "theirs") == [1, 4]
    assert order == ["ours", "theirs", "ours", "theirs"]


def test_a_timed_command_gets_bytecode_in_its_own_folder_where_that_is_off(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    environment = environment_with_bytecode(str(tmp_path))
    subprocess.run([sys.executable, "-S", "-c", "import colorsys"], env=environment, check=True)
    assert list(tmp_path.rglob("colorsys*.pyc"))
