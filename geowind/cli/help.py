"""`geowind --help`: the commands in groups, with the main job first."""

from typing import Any

from typer.core import TyperGroup

from geowind.models import MODELS


def command_groups() -> dict[str, list[str]]:
    groups = {
        "Run it longer, repower it or shut it down": ["demo", "init", "fetch", "check", "run", "explain", "compare"],
        "For planners and policy-makers": ["compare-rules"],
        "Single steps and tools": ["fleet", "energy", "rules", "noise", "validate", "qgis-plugin", "example"],
    }
    for model in MODELS:
        groups.setdefault(model.group, []).append(model.name)
    return groups


class GroupedHelp(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for title, names in command_groups().items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(width), self.commands[name].get_short_help_str(200)) for name in names])
