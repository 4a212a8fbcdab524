"""`sweep.html`: what each step of a distance, or of the turbine's size, allows."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd
from matplotlib.ticker import MaxNLocator

from geowind.language import Language, Wording
from geowind.report import wording
from geowind.report.charts import BLUE, GREEN, GREY, ORANGE, SKY, chart, legend
from geowind.report.colours import LIKELY_COLOUR, NEW_COLOUR, STRATEGY_COLOURS
from geowind.report.page import Page, Part


def sweep_page(name: str, sweep: pd.DataFrame, warnings: Sequence[Wording], say: Language) -> Page:
    parts = [part for _, steps in wording.sweeps(sweep) for part in _parts(steps, say)]
    lead = say("One thing is varied at a time. Everything else stays as the study has it.")
    return Page(say("{name}: trying the rules", name=name), lead, [], list(map(say, warnings)), parts, say)


def _parts(steps: pd.DataFrame, say: Language) -> Iterator[Part]:
    label, x = wording.varied(steps, say)
    figure, axes = chart(label, say("Old turbines' spots"), say=say)
    lines = {
        "allowed_in_place": (say("Allowed"), BLUE),
        "allowed_unchecked": (say("Allowed, but the layer ends too near"), SKY),
        "blocked": (say("Blocked by this rule"), ORANGE),
        "blocked_alone": (say("Blocked by it alone"), GREY),
    }
    for column, (words, colour) in lines.items():
        if steps[column].notna().any():
            axes.plot(x, steps[column].astype(float), "o-", color=colour, label=words, markersize=4, clip_on=False)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    yield Part(say("Spots on which a new turbine is allowed"), "", _finished(figure, axes))

    figure, axes = chart(label, say("Per cent of the area"), say=say)
    axes.plot(
        x, 100 * steps["area_share"], "o-", color=GREEN, label=say("Land that no checked rule closes"), markersize=4
    )
    if pd.notna(target := steps["target_share"].iloc[0]):
        axes.axhline(
            100 * target, color=GREY, linestyle="--", label=say("The state's target, {share:.1%}", share=target)
        )
    yield Part(say("Land available"), say(wording.LAND_CAVEAT), _finished(figure, axes))

    if "value_eur" in steps:
        yield from _decisions(steps, label, x, say)
    yield Part(say("The figures"), table=wording.sweep_table(steps, say))


def _decisions(steps: pd.DataFrame, label: str, x: pd.Series, say: Language) -> Iterator[Part]:
    figure, axes = chart(label, say("Old turbines"), say=say)
    width = 0.8 * (x.diff().min() if len(x) > 1 else 1)
    below = 0 * x
    for strategy, words in wording.STRATEGY_LABELS.items():
        axes.bar(
            x,
            steps[strategy],
            width,
            below,
            color=STRATEGY_COLOURS[strategy],
            edgecolor=GREY,
            linewidth=0.5,
            label=say(words),
        )
        below = below + steps[strategy]
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    yield Part(say("Strategies"), "", _finished(figure, axes, columns=5))

    figure, axes = chart(label, "MW", say=say)
    lines = {
        "buildable_mw": (say("Can be built"), GREY),
        "new_mw": (say("Pays"), NEW_COLOUR),
        "likely_new_mw": (say("Likely"), LIKELY_COLOUR),
    }
    for column, (words, colour) in lines.items():
        axes.plot(x, steps[column], "o-", color=colour, label=words, markersize=4, clip_on=False)
    low, high = steps["likely_new_mw_low"], steps["likely_new_mw_high"]
    axes.fill_between(x, low, high, color=LIKELY_COLOUR, alpha=0.25, lw=0, label=say("Eight of ten cases"))
    unsure = say("An upper bound: for some, the settlement distance could not be checked.") * bool(
        steps["new_provisional"].any()
    )
    yield Part(say("New turbines"), unsure, _finished(figure, axes))

    figure, axes = chart(label, say("Million EUR"), say=say)
    axes.plot(x, steps["value_eur"] / 1e6, "o-", color=BLUE, markersize=4)
    yield Part(say("The fleet's expected value"), "", figure)


def _finished(figure: Any, axes: Any, columns: int = 4) -> Any:
    axes.set_ylim(bottom=0)
    legend(axes, columns)
    return figure
