"""The map of a study that has distances in its fleet table and no layer."""

from geowind import load_study
from tests.report.test_map import SLIDER, found, key_on, table_on
from tests.study.test_stated_distances import APART, NO_LAYERS, stating


def test_cards_slider_and_typed_rule_work_from_stated_distances(tmp_path, visit):
    load_study(stating(tmp_path, APART, dwelling=[500, 750, ""]), NO_LAYERS | SLIDER).run().write(tmp_path / "out")
    page = visit(tmp_path / "out/map.html")
    assert table_on(page)["repower"][0] == "2"
    assert "500 m" in found(page, "t00").inner_text()
    page.fill("#slider", "800")
    assert table_on(page)["repower"][0] == "1"
    page.fill("#metres", "700")
    key = key_on(page)
    assert [key["Could be replaced here"], key["Perhaps: the layer ends"], key["Too close"]] == ["1", "1", "1"]
