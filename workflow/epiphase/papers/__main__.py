"""Check the settings of the reproduction. `epiphase check` runs this, as it may not import it."""

import sys
from importlib import import_module

from epiphase.base.errors import InputError
from epiphase.papers.common.chapter import read_needs
from epiphase.papers.italy.settings import read_protocol
from epiphase.settings.project import Project, resources

if __name__ == "__main__":
    try:
        project = Project()
        read_protocol(project.paper_settings, project.settings["phases"])
        for name, path in resources("config/examples/*.yaml").items():
            read_needs(path)
            import_module(f"epiphase.papers.{name}.settings").Settings.read(path)
    except InputError as error:
        sys.exit(str(error))
