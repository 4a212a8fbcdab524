"""`geowind --help`: the commands in groups, with the main job first."""

from typing import Any

from typer.core import TyperGroup

GROUPS = {
    "Run it longer, repower it or shut it down": ("demo", "init", "fetch", "check", "run", "explain", "compare"),
    "Single steps and tools": ("fleet", "energy", "rules", "validate", "qgis-plugin", "example"),
    "Projects and auctions": ("value", "bid", "incentives"),
    "A turbine's later life": ("dismantle", "maintain", "substructure"),
    "Markets and the sector": ("pool", "futures", "mix", "sector"),
}


class GroupedHelp(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for title, names in GROUPS.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(width), self.commands[name].get_short_help_str(200)) for name in names])
