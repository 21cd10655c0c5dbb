import fcntl

import pytest

from support import ROOT, Project


@pytest.fixture(scope="session")
def built(tmp_path_factory, mirror, worker_id):
    """The default run on the real data, made once for all of pytest's workers."""
    shared = tmp_path_factory.getbasetemp()
    shared = shared if worker_id == "master" else shared.parent
    with (shared / "built.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (shared / "built").exists():
            project = Project.create(shared / "built", mirror)
            with pytest.MonkeyPatch.context() as patch:
                patch.setenv("PYTHONPATH", str(ROOT / "tests/watch"))
                project.run("all", "audit")
    return Project(shared / "built")
