"""Run worked examples, and put one figure of each into docs/gallery.

    python workflow/manual/gallery_figures.py school ebola --keep FOLDER

The examples look for their data in ../shared before they download anything. All of them together
take about half an hour of one processor.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

from epiphase.settings.project import ROOT

# Each example's figure, as a pattern under results/figures.
FIGURES = {
    "belgium": "ages/outcomes-*",
    "china": "places/curves",
    "covid-hub": "forecast/fan-*",
    "czechia": "estimate/fit-*",
    "ebola": "estimate/fit-sierraleone-*",
    "europe": "forecast/fan-*",
    "flusight": "forecast/fan-*",
    "germany": "estimate/fit-*",
    "italy": "estimate/overview",
    "italy-mobility": "estimate/reproduction-emilia-*",
    "italy-walk": "estimate/reproduction-*",
    "school": "estimate/fit-*",
    "school-stan": "estimate/fit-*",
    "switzerland": "estimate/fit-vd-*",
    "tristan": "estimate/fit-*",
    "united-states": "estimate/fit-nj-*",
    "variants": "estimate/fit-*",
    "zika": "estimate/fit-*",
}
# These examples do far more than their one figure needs.
SHORTCUTS = {
    "flusight": ['areas=["06"]', "period={end: 2025-01-25}", "backtest=null"],
    "covid-hub": ['areas=["06"]', "period={end: 2025-08-09}", "backtest=null"],
    "europe": ["areas=[DE]", "period={end: 2021-10-30}", "backtest=null"],
    "germany": ["compare_series=false"],
    "italy": ["papers=false", "backtest=null", "alternatives=[]"],
}
WIDTH_PIXELS, COLOURS = 1300, 96


def run_example(name: str, folder: Path) -> None:
    epiphase = Path(sys.executable).with_name("epiphase")
    if not folder.is_dir():
        subprocess.run([epiphase, "init", folder, "--example", name], check=True)
    settings = ["figure_formats=[png]", *SHORTCUTS.get(name, [])]
    subprocess.run([epiphase, "run", folder, "--config", *settings], check=True)


def keep_figure(name: str, folder: Path) -> None:
    """Save the figure small and with few colours, since git keeps every version of it."""
    paths = folder.glob(f"results/figures/{FIGURES[name]}.png")
    (path,) = (each for each in paths if not each.stem.endswith("-narrow"))
    with Image.open(path) as original:
        image = original.convert("RGB")
    image.thumbnail((WIDTH_PIXELS, 4 * WIDTH_PIXELS), Image.Resampling.LANCZOS)
    reduced = image.quantize(COLOURS, Image.Quantize.FASTOCTREE)
    reduced.save(ROOT / f"docs/gallery/{name}.png", optimize=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("examples", nargs="+", choices=FIGURES)
    parser.add_argument(
        "--keep", type=Path, help="work in this folder, and leave the studies there"
    )
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        (base := arguments.keep or Path(scratch)).mkdir(exist_ok=True)
        if not (mirrors := base / "shared").is_symlink():
            mirrors.symlink_to(ROOT.parent / "shared")
        for example in arguments.examples:
            run_example(example, base / example)
            keep_figure(example, base / example)
