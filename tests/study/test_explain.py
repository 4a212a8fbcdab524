import shutil
from pathlib import Path

import pandas as pd
import pytest

from geowind import InputError, compare, load_study
from geowind.study.explain import explain
from tests.builders import FLEET

FIRST_FORMAT = Path(__file__).parents[1] / "stored" / "format-1"


@pytest.fixture
def results(study, tmp_path):
    (study.parent / "fleet.csv").write_text(FLEET + "nowhere,,,2000,80,80,2003-06-25,V80,03454033\n")
    load_study(study).run().write(tmp_path / "out")
    return tmp_path / "out"


def test_the_required_distance_is_that_of_the_candidate_that_fits_best(results):
    """Twice the tip height: 2 x 170 m for the small turbine, which the house still blocks; 2 x 240 m for the large."""
    (head, _), (near, blocks) = explain(results, "near").table("rule")
    assert (head[0], near[1], near[3], blocks) == ("Best fit on this very spot: small", "340 m", "blocks", True)
    assert explain(results, " FREE ").table("rule")[1][0][1::2] == ["480 m", "✓"]


@pytest.mark.parametrize(
    ("turbine", "words"), [("yuong", 'Did you mean "young"'), ("nowhere", "left out as without a usable position")]
)
def test_an_id_without_a_result_says_why(results, turbine, words):
    with pytest.raises(InputError, match=words):
        explain(results, turbine)


def test_a_folder_without_results_is_refused(tmp_path):
    with pytest.raises(InputError, match="no readable results"):
        explain(tmp_path, "near")


def test_results_of_the_first_release_are_explained_and_compared(results, tmp_path):
    old = shutil.copytree(FIRST_FORMAT, tmp_path / "old")
    stored = pd.read_csv(FIRST_FORMAT / "turbines.csv", index_col="id")
    assert explain(old, "near").cells["reason"] == stored["reason"]["near"]
    # That release had a lead time of three years, and replaced the funded turbine in the horizon's last year.
    changed = compare(old, results).tables["changed_turbines"]
    assert changed[["id", "strategy (old)", "strategy (out)"]].to_numpy().tolist() == [
        ["free", "repower", "repower"],
        ["young", "extend_then_repower", "funded"],
    ]
