import numpy as np
import pandas as pd

from epiphase.base.tables import select
from epiphase.data.surveillance.oddities import find_oddities


def test_populations_are_joined_on_the_code(italy):
    people = italy[1].set_index("area")["population"]
    assert (people["Italy"], people["Lombardia"], len(people)) == (59_641_488, 10_027_602, 22)
    assert people.drop("Italy").sum() == people["Italy"]


def test_the_known_flaws_are_listed(italy, config):
    kinds = {name: item.kind for name, item in config.observed.items()}
    found = find_oddities(italy[0], kinds).query("date < '2020-06-01'")
    falling = select(found, series="deaths", oddity="falling total")
    assert set(falling["area"]) == {"Calabria", "Marche", "Valle d'Aosta"}
    assert len(select(found, area="Emilia-Romagna", series="isolated", oddity="jump")) == 1
    assert len(select(found, area="Piemonte", series="deaths", oddity="zero")) == 1


def test_smooth_growth_is_not_odd_but_planted_flaws_are():
    total = np.round(10 * 1.15 ** np.arange(60))
    table = pd.DataFrame({"area": "a", "date": pd.date_range("2020-01-01", periods=60), "x": total})
    assert find_oddities(table, {"x": "total"}).empty
    table.loc[:2, "x"] = 0
    table.loc[20:, "x"] += 500
    table.loc[40:, "x"] -= 400
    found = find_oddities(table, {"x": "total"})
    assert list(found["oddity"]) == ["zero", "jump", "falling total"]
    assert found["value"].iloc[0] == 3
