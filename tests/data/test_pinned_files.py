"""A file with both a path and an address is read where it lies, and is otherwise downloaded."""

import hashlib

import pytest
import yaml

import forked
import small_study
from epiphase.base.errors import InputError
from epiphase.data.places import list_populated_areas
from epiphase.settings.project import Project
from support import outside_folder


def pinned(name, address, content):
    return {"path": name, "url": address, "sha256": hashlib.sha256(content.encode()).hexdigest()}


def sending(content):
    def play(handler):
        handler.send_response(200)
        handler.end_headers()
        handler.wfile.write(content.encode())

    return play


def write(folder, **keys):
    config = yaml.safe_load(small_study.CONFIG)
    config["data"] |= keys.pop("data")
    small_study.put(small_study.write(folder) / "config.yaml", yaml.safe_dump(config | keys))


def test_a_file_that_is_there_is_read_and_must_have_its_checksum(tmp_path, monkeypatch):
    file = pinned("counts.csv", "http://127.0.0.1:9/a.csv", small_study.counts())
    write(tmp_path, data={"files": [file | {"area": "region"}]})
    monkeypatch.chdir(tmp_path)
    assert (Project().data_paths, Project().own_sources) == ({"counts.csv": "counts.csv"}, {})
    small_study.put(tmp_path / "counts.csv", small_study.counts(2))
    with pytest.raises(InputError, match=r"counts\.csv: wrong checksum"):
        Project()


def test_a_file_that_is_not_there_is_downloaded(tmp_path, server):
    file = pinned("absent.csv", f"{server.url}/a%20b.csv", small_study.counts())
    write(tmp_path, offline=False, data={"files": [file | {"area": "region"}]})
    server.script = [sending(small_study.counts())]
    forked.build(tmp_path, "clean_observations")
    assert "North,2021-03-01" in (tmp_path / "results/data/observations.csv").read_text("utf-8")


def test_the_places_are_read_from_a_population_file_that_must_be_downloaded(
    tmp_path, server, monkeypatch
):
    file = pinned("absent.csv", f"{server.url}/people.csv", small_study.PEOPLE)
    data = {"population_file": file | {"area": "region", "column": "people"}}
    write(tmp_path, data=data, areas=[], places={}, mirrors=[], backtest=None)
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=r"population_file: .* the run is offline\. Put it in"):
        Project(list_areas=list_populated_areas)
    server.script = [sending(small_study.PEOPLE)]
    project = Project(arguments=["offline=false"], list_areas=list_populated_areas)
    assert project.config.places.areas == ["North", "South"]


@pytest.mark.parametrize("name", ["belgium", "china", "ebola", "switzerland", "tristan"])
def test_an_example_downloads_the_files_that_it_is_tested_on(name, tmp_path, monkeypatch):
    monkeypatch.chdir(forked.example(name, tmp_path / "study"))
    assert Project(arguments=["areas=[Wuhan]"]).own_sources
    assert not Project(arguments=["areas=[Wuhan]"]).data_paths
    (tmp_path / "shared").symlink_to(outside_folder("samples").parent)
    # Reading the config now verifies each mirrored file against its pinned checksum.
    assert not Project(arguments=["areas=[Wuhan]"]).own_sources
