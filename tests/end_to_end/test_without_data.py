"""With no network and no mirror, the run ends well and says what is missing."""

import pytest

from epiphase.base.names import SIMULATED_AREA
from support import Project, shared_folder


@pytest.fixture(scope="module")
def bare(request):
    def build(folder):
        output = Project.create(folder).run()
        (folder / "terminal.txt").write_text(output, encoding="utf-8")

    project = Project(shared_folder(request, "bare", build))
    project.output = project.read("terminal.txt")
    return project


@pytest.mark.slow
def test_a_simulated_outbreak_stands_in_and_is_called_so(bare):
    assert "MISSING dpc-covid19-ita-regioni.csv" in bare.output
    assert "data/downloads/" in bare.output
    html = bare.read("report/index.html")
    assert html.index("Some data are missing") < html.index('id="findings"')
    for name in ("data/observations", "calibration/parameters", "counterfactuals/outcomes"):
        assert set(bare.results.table(name)["area"]) == {SIMULATED_AREA}


@pytest.mark.slow
def test_the_audit_fails(bare, tmp_path):
    assert "the audit needs all the data" in bare.clone(tmp_path / "copy").run(
        "audit", succeeds=False
    )


@pytest.mark.slow
def test_the_next_run_tries_again_and_takes_the_real_data(bare, mirror, tmp_path):
    project = bare.clone(tmp_path / "copy")
    assert "checkpoint download_sources" in project.run()
    (project.folder / "data/downloads").mkdir(exist_ok=True)
    for file in mirror.iterdir():
        if file.suffix != ".txt":
            (project.folder / "data/downloads" / file.name).write_bytes(file.read_bytes())
    project.configure("", "areas: [Molise]\n")
    assert "MISSING" not in project.run()
    assert set(project.results.table("calibration/parameters")["area"]) == {"Molise"}
    assert "Some data are missing" not in project.read("report/index.html")
    assert "Nothing to be done" in project.run()


def test_a_faulty_config_stops_before_any_job(tmp_path):
    project = Project.create(tmp_path)
    project.configure("", "calibration:\n  stage: 3\n")
    output = project.run(succeeds=False)
    assert "test.yaml, line 4, calibration > stage: unknown key. Did you mean 'stages'?" in output
    assert not (tmp_path / "results").exists()
