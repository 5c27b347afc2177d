import multiprocessing
import os
import pickle
import pty
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import diosearch
import nbclient
import nbformat
import pytest

EQUATION = "x^4 + y^4 = z^4 + w^4"
PLAN = f'equation = "{EQUATION}"\nbound = 3000\n[tuning]\nmin_pages = 10\n'


def test_a_run_passes_between_python_and_the_command(command):
    Path("plan.toml").write_text(PLAN)
    whole = diosearch.solve(plan="plan.toml")

    begun = diosearch.run(EQUATION, bound=3000, min_pages=10, dir="a", max_pages=3)
    assert (begun.complete, begun.claim, begun.pages_done) == (False, None, 3)
    assert command("run", "--plan", "plan.toml", "--dir", "a").stdout.splitlines() == list(map(str, whole))

    assert command("run", "--plan", "plan.toml", "--max-pages", "3").returncode == 75
    assert diosearch.resume("checkpoints/plan", max_pages=1, threads=1, memory="200MiB").pages_done == 4
    assert diosearch.run(plan=Path("plan.toml")).digest == diosearch.open("a").digest == whole.digest
    with pytest.raises(diosearch.IntegrityError, match="another search"):
        diosearch.run(EQUATION, bound=99, dir="a")


def test_a_time_limit_returns_the_run_even_during_planning():
    with pytest.warns(RuntimeWarning, match="no page finished within `max_time`"):
        assert not diosearch.run(EQUATION, bound=1e6, dir="run", max_time=0.001).complete
    stopped = diosearch.solve(EQUATION, bound=3000, min_pages=10, max_pages=2, max_time="1h")
    assert not stopped.complete and stopped.pages_done == 2


def test_damage_is_a_warning_and_a_second_writer_an_error():
    diosearch.run(EQUATION, bound=1e5, dir="run", max_pages=3)
    journal = Path("run/journal")
    journal.write_bytes(journal.read_bytes()[:-20] + bytes(20))

    def intrude(_):
        diosearch.resume("run")

    with pytest.warns(RuntimeWarning), pytest.raises(diosearch.BusyError):
        diosearch.resume("run", progress=intrude)


def threads():
    return len(os.listdir("/proc/self/task"))


def has_a_page():
    return Path("run/snapshot").exists() and diosearch.open("run").pages_done > 0


def handlers():
    return [
        line
        for line in Path("/proc/self/status").read_text().splitlines()
        if line.startswith(("SigCgt", "SigIgn"))
    ]


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize(
    ("equation", "keys"),
    [
        (EQUATION, {"bound": 1e6, "min_pages": 50000}),
        # These take long to plan or to set up.
        ("x^4 + 2y^4 = z^4 + 4w^4", {"bound": 1e9}),
        ("x^4 + 2y^4 = z^4 + 4w^4", {"bound": 1e10}),
        ("a^6 + b^6 + c^6 = d^6 + f^6 + g^6", {"bound": 14000}),
        ("a^6 + b^6 = c^6 + d^6 + f^6 + g^6 + h^6", {"bound": 2e5}),
        ("x^3 + y^3 + z^3 = 33", {"bound": 1e12}),
        ("x^4 + n y^4 = z^4 + n w^4", {"bound": 1e4, "params": {"n": range(2, 5000)}}),
    ],
)
def test_ctrl_c_saves_within_two_seconds_and_leaves_nothing(equation, keys):
    # A shell starts its background jobs with SIGINT ignored, and Python then installs no handler.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    diosearch.solve("x = y^2", bound=1)
    threads_before, handlers_before, ticks = threads(), handlers(), []

    def interrupt():
        # It can only tick while the search does not hold the GIL.
        for _ in range(15):
            time.sleep(0.1)
            ticks.append(time.monotonic())
        while equation == EQUATION and not has_a_page():
            time.sleep(0.1)
        ticks.append(time.monotonic())
        os.kill(os.getpid(), signal.SIGINT)

    thread = threading.Thread(target=interrupt)
    started = time.monotonic()
    thread.start()
    with pytest.raises(KeyboardInterrupt):
        diosearch.run(equation, dir="run", max_time="1m", **keys)
    assert time.monotonic() - ticks[-1] < 2 and ticks[14] - started < 4
    thread.join()
    time.sleep(0.05)
    # A thread of an earlier test may have ended meanwhile.
    assert threads() <= threads_before and handlers() == handlers_before
    if equation == EQUATION:
        saved = diosearch.open("run").pages_done
        assert saved > 0 and diosearch.resume("run", max_pages=1).pages_done == saved + 1


def test_progress_is_drawn_on_a_terminal_only():
    code = [
        sys.executable,
        "-Wignore",
        "-c",
        f"import diosearch; diosearch.solve('{EQUATION}', bound=1e6, min_pages=50000, max_time=4)",
    ]
    screen, terminal = pty.openpty()
    with subprocess.Popen(code, stderr=terminal):
        assert subprocess.run(code, capture_output=True).stderr == b""
    os.close(terminal)
    assert b" pages, " in os.read(screen, 9999)


def test_the_example_notebook_runs_and_shows_progress_and_a_table():
    notebook = nbformat.read(Path(__file__).parents[1] / "example.ipynb", as_version=4)
    client, shown = nbclient.NotebookClient(notebook, timeout=120, kernel_name="python3"), []
    process = client.process_message

    def note(message, *arguments):
        shown.append(message["content"].get("data", {}).get("text/html", ""))
        return process(message, *arguments)

    client.process_message = note
    client.execute()
    assert any("<progress" in html for html in shown) and any("<td>378661</td>" in html for html in shown)


def test_the_command_is_the_program(command):
    assert command("--version").stdout.split() == ["diosearch", diosearch.__version__]
    assert command("solve", "x^2 +", "--bound", "1").returncode == 2
    assert f"All {diosearch.selftest()} checks passed" in command("selftest").stderr


def test_a_stored_value_may_have_any_size():
    run = diosearch.open(Path(__file__).parents[2] / "tests" / "large-values")
    assert list(run)[-1] == (38, 4 * 10**38, 4, 2 * 10**38)


def search_shard(index):
    return diosearch.run(EQUATION, bound=3000, min_pages=10, shard=(index, 3), dir=f"s{index}", threads=1)


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_pool_returns_shards_that_merge_into_the_whole_run(method, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parent)
    whole = diosearch.solve(EQUATION, bound=3000, min_pages=10)
    with multiprocessing.get_context(method).Pool(2) as pool:
        shards = pool.map(search_shard, range(3))
        assert pool.map(list, [whole]) == [list(whole)]
        with pytest.raises(diosearch.InputError, match="the last is 2/3"):
            pool.map(search_shard, [3])
    assert {row for shard in shards for row in shard} == set(whole)
    assert not any(shard.complete or shard.claim for shard in shards)

    with pytest.warns(RuntimeWarning, match="absent: shard 2 of 3"):
        assert not diosearch.merge(["s0", Path("s1")], dir="all").complete
    assert diosearch.merge(Path().glob("s?"), dir="all") == whole == diosearch.verify("all", all=True)
    assert diosearch.status(["s0", "s1", "s2"])["claim"] == whole.claim
    diosearch.report("all", "all.html")
    assert whole.digest in Path("all.html").read_text()


def test_a_run_is_the_same_after_pickling():
    run = diosearch.solve("x^2 - 2y^2 = 1", domain="positive", bound="1e999", show={"q": "x/(y - 2)"})
    copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(run))))
    assert copy == run != diosearch.solve("x = 1") and hash(copy) == hash(run)
    assert (list(copy), repr(copy), copy.claim) == (list(run), repr(run), run.claim)


def test_the_shard_of_a_plan_file_has_the_directory_that_the_command_gives_it(command):
    Path("plan.toml").write_text(PLAN)
    shard = diosearch.run(plan="plan.toml", shard=(1, 2))
    assert diosearch.open("checkpoints/plan-shard-1-of-2") == shard
    assert command("run", "--plan", "plan.toml", "--shard", "1/2", "--max-pages", "0").returncode == 0


def test_verify_raises_if_a_run_is_unsound_and_warns_if_it_is_incomplete():
    diosearch.run(EQUATION, bound=3000, min_pages=10, dir="run", max_pages=4)
    heard = []
    with pytest.warns(RuntimeWarning, match="incomplete"):
        diosearch.verify("run", pages=[0, 3], kernel="portable", progress=heard.append)
    assert heard[-1][:2] == (2, 2)
    journal = Path("run/journal")
    journal.write_bytes(journal.read_bytes()[:-20] + bytes(20))
    with pytest.raises(diosearch.IntegrityError, match="fails verification"):
        diosearch.verify("run")
    with pytest.warns(RuntimeWarning):
        diosearch.open("run")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: diosearch.run(EQUATION, bound=9, dir="a", shard="0/2"), r"give \(i, n\)"),
        (lambda: diosearch.run(EQUATION, bound=9, dir="a", shard=(-1, 2)), "shard: -1"),
        (lambda: diosearch.solve(EQUATION, bound=9, shard=(0, 2)), "drop shard"),
        (lambda: diosearch.solve(EQUATION, bound=9, kernel="neon"), "kernel: this CPU offers"),
        (lambda: diosearch.merge([], "a"), "at least one"),
        (lambda: diosearch.merge(["."], "."), "both an input and `dir`"),
        (lambda: diosearch.verify("a"), r"`run\(\)` starts"),
        (lambda: diosearch.verify("a", sample=1, all=True), "give one of them"),
        (lambda: diosearch.verify("a", max_time=1), "drop max_time"),
    ],
)
def test_a_bad_call_names_its_cause(call, words):
    with pytest.raises(diosearch.InputError, match=words):
        call()


def test_the_copy_for_slurm_needs_no_environment(command):
    assert command("copy-program", "copy").returncode == 0
    assert sys.prefix not in Path("copy/diosearch").read_text() or sys.prefix == sys.base_prefix
    solved = subprocess.run(["copy/diosearch", "solve", "xy = 7"], env={}, capture_output=True, text=True)
    assert solved.stdout == "(1, 7)\n", solved.stderr


def test_a_unit_starts_the_launcher_however_the_command_was_started(command):
    Path("plan.toml").write_text(PLAN)
    arguments = ["systemd", "--plan", "plan.toml"]
    unit = subprocess.check_output([sys.executable, "-m", "diosearch", *arguments], text=True)
    assert unit == command(*arguments).stdout
    assert f'ExecStart="{Path(sys.executable).with_name("diosearch")}" run' in unit
