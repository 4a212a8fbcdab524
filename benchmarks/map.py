"""The size of a map, and how fast it opens and follows the slider. Usage: python -m benchmarks.map MAP.html"""

import shutil
import statistics
import sys
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

# From the slider's event to the frame after the one that shows it.
STEP = """async (metres) => {
    const [slider, start] = [document.getElementById("slider"), performance.now()];
    slider.value = metres;
    slider.dispatchEvent(new Event("input"));
    for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
    return performance.now() - start;
}"""

path = Path(sys.argv[1]).resolve()
with sync_playwright() as playwright:
    offline = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=offline)
    page, start = browser.new_page(viewport={"width": 1400, "height": 860}), time.perf_counter()
    page.goto(path.as_uri())
    page.wait_for_selector("body[data-ready]")
    print(f"{path.stat().st_size / 1e6:.1f} MB, ready in {time.perf_counter() - start:.1f} s")
    for zoom in ("as opened", "three zoom levels closer"):
        page.wait_for_timeout(1500)
        steps_ms = [page.evaluate(STEP, metres) for metres in range(400, 2001, 100)]
        print(f"A step, {zoom}: median {statistics.median(steps_ms):.0f} ms, slowest {max(steps_ms):.0f} ms")
        page.evaluate("() => { window[document.querySelector('.folium-map').id].zoomIn(3) }")
