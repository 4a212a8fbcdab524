import ast
import configparser
import email
import sys
import tomllib
import zipfile

import pytest
from packaging.requirements import Requirement

import geowind
from geowind.inputs.files import PACKAGE
from geowind.qgis.package import build_plugin
from tests.phrases import in_the_code, translations


def test_the_zip_holds_one_plugin_of_this_version(plugin_zip):
    (folder,) = zipfile.Path(plugin_zip).iterdir()
    metadata = configparser.ConfigParser()
    metadata.read_string((folder / "metadata.txt").read_text())
    assert metadata["general"]["version"] == geowind.__version__
    assert (folder / metadata["general"]["icon"]).exists()


def test_the_plugin_needs_only_python_3_9_and_qgis(plugin_zip):
    (folder,) = zipfile.Path(plugin_zip).iterdir()
    trees = [ast.parse(file.read_bytes(), feature_version=(3, 9)) for file in folder.iterdir() if file.suffix == ".py"]
    nodes = [node for tree in trees for node in ast.walk(tree)]
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level]
    modules += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    assert {module.partition(".")[0] for module in modules} - sys.stdlib_module_names == {"qgis", "processing"}


def test_only_a_zip_file_is_written(tmp_path):
    with pytest.raises(geowind.OutputError, match="no ZIP file"):
        build_plugin(tmp_path)


def test_the_wheel_asks_for_the_projects_libraries_and_never_for_geowind(plugin_zip):
    (folder,) = zipfile.Path(plugin_zip).iterdir()
    (file,) = (file for file in folder.iterdir() if file.suffix == ".whl")
    with zipfile.ZipFile(file.open("rb")) as wheel:
        names = wheel.namelist()
        metadata = email.message_from_bytes(wheel.read(f"geowind-{geowind.__version__}.dist-info/METADATA"))
    asked = [Requirement(line) for line in metadata.get_all("Requires-Dist")]
    project = tomllib.loads((PACKAGE.parent / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert [library for library in asked if not library.marker] == [*map(Requirement, project["dependencies"])]
    assert "geowind" not in {library.name for library in asked}
    assert "geowind/layers/rules/federal.toml" in names
    assert not any("__pycache__" in name for name in names)


def test_the_remedies_that_the_plugin_rewords_are_those_of_geowinds_warnings():
    german = translations("de")
    own = [message for message, files in in_the_code().items() if files[0].parts[-2:] == ("plugin", "remedies.py")]
    replaced = [message for message in own if "pick " not in message.lower()]
    assert replaced
    for remedy in replaced:
        assert any(remedy in whole and german[remedy] in german[whole] for whole in german.keys() - {remedy}), remedy
