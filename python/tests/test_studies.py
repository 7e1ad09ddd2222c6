import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import BUILT, HERE, command, compiled, document

import relaykit

INSTALLED = Path(sys.executable).with_name("relaykit")
STUDY = """
protocols = ["olsr"]
plugins = ["every_hook.so:chance=0.3", "every_hook.py"]
scenarios = ["grid:nodes=9"]
[settings]
stop = 20
[sweep]
enough = [1, 3]
chance = [0.3]
"""


@pytest.fixture
def study():
    folder = Path("a study")
    folder.mkdir()
    shutil.move(compiled(HERE / "every_hook.c", "-lm"), folder)
    shutil.copy(HERE / "every_hook.py", folder)
    (folder / "study.toml").write_text(STUDY)
    return folder / "study.toml"


def test_a_study_sweeps_the_parameters_of_plugins_beside_it(study):
    rows = relaykit.sweep(study).to_pandas().set_index(["label", "enough"])["flood_transmissions"]
    assert rows["every_hook.py", 1] == 1 < rows["every_hook.py", 3]
    assert list(rows["every_hook.py"]) == list(rows["every_hook.so:chance=0.3"])


def test_a_plugin_that_has_changed_is_run_again_and_the_others_are_not(study):
    assert document("sweep", study)["ran"] == 5
    with study.with_name("every_hook.py").open("a") as file:
        file.write("EveryHook.cost = None\n")
    assert document("sweep", study)["ran"] == 2


@pytest.mark.parametrize("program", [BUILT, INSTALLED], ids=["cargo", "pip"])
def test_a_slurm_job_runs_plugins_from_any_folder(study, program):
    assert command("sweep", study, "--slurm", "--shares=2", program=program).returncode == 0
    script = (study.with_suffix(".results") / "slurm.sh").absolute()
    for share in "12":
        environment = {"SLURM_ARRAY_TASK_ID": share, "PATH": "/usr/bin:/bin"}
        subprocess.run(["sh", script], env=environment, cwd="/", check=True)
    assert document("sweep", study, "--merge")["reused"] == 5


def test_a_run_whose_scheme_fails_costs_only_itself():
    Path("odd.py").write_text(
        "from relaykit import parameter\ndef elect(around, k=parameter(1)): return 1 / k > 0"
    )
    study = {"plugins": "odd.py", "scenarios": "grid", "stop": 10, "output": "kept"}
    with pytest.raises(relaykit.Error, match=r"(?s)1 of 3 runs failed.*line 2.*ZeroDivisionError"):
        relaykit.sweep(sweep={"k": [1, 0, 2]}, **study)
    assert relaykit.sweep(sweep={"k": [1, 2]}, **study).document["reused"] == 2


def test_a_mixed_plugin_is_swept_and_its_content_counts():
    Path("selfish.py").write_text("def forward(around, flood): return False")
    study = {
        "protocols": "olsr",
        "scenarios": "grid",
        "stop": 30,
        "output": "kept",
        "mix": "selfish.py",
    }
    rows = relaykit.sweep(sweep={"mix_share": [0, 1]}, **study).to_pandas()
    assert rows["flood_reach"][0] == 1 > 0.2 > rows["flood_reach"][1]
    Path("selfish.py").write_text("def forward(around, flood): return True")
    assert list(
        relaykit.sweep(sweep={"mix_share": [0, 1]}, **study).to_pandas()["flood_reach"]
    ) == [1, 1]


def test_a_bad_plugin_or_parameter_names_its_line(study):
    for old, new, cause in [
        ("every_hook.py", "absent.py", "line 3: cannot load the plug-in"),
        ("[1, 3]", "[1, 30]", "line 8: enough cannot be"),
    ]:
        study.write_text(STUDY.replace(old, new))
        assert cause in command("sweep", study).stderr


def test_a_function_cannot_go_to_another_process():
    with pytest.raises(relaykit.Error, match="needs the scheme's file"):
        relaykit.sweep(plugins=[lambda around: []])
