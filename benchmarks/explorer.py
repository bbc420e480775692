"""Frames a second in the explorer while a slider moves, in headless Chromium.

Run `python benchmarks/explorer.py`. The slider takes a new value at every refresh of the screen, so
60 is the ceiling. A frame counts when a new answer from the server has been painted.
"""

import os
import shutil
import subprocess
import sys

from playwright.sync_api import Browser, sync_playwright

SECONDS = 4
CASES = [
    ("competition", "b12"),
    ("rosenzweig-macarthur", "K"),
    ("van-der-pol", "mu"),
    ("pendulum", "c"),
    ("sirs", "beta"),
    ("budworm", "r"),
]
CLICKS = [(0.7, 0.3), (0.3, 0.2)]
SWEEP = """async ([slider, seconds]) => {
  const { session } = await import("/page.js");
  const [middle, began, times] = [Number(slider.value), performance.now(), []];
  let last = session.frame;
  session.views.add(() => {
    if (session.frame !== last) times.push(performance.now());
    last = session.frame;
  });
  while (performance.now() - began < 1000 * seconds) {
    const phase = ((performance.now() - began) / 500) % 2;
    slider.value = middle * (0.4 + 1.2 * Math.min(phase, 2 - phase));
    slider.dispatchEvent(new Event("input"));
    await new Promise(requestAnimationFrame);
  }
  return [times.length / seconds, Math.max(...times.slice(1).map((t, k) => t - times[k]))];
}"""


def measure(browser: Browser, model: str, parameter: str) -> tuple[float, float]:
    """The frame rate with three orbits and every layer on, and the longest wait in milliseconds."""
    command = [sys.executable, "-m", "nullcline", "explore", model, "--no-browser", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            page = browser.new_page(viewport={"width": 1440, "height": 860})
            page.goto(server.stdout.readline().decode().strip())
            slider = page.wait_for_selector(f'[aria-label="{parameter} slider"]')
            area = page.locator("#plane").bounding_box()
            for across, down in CLICKS:
                page.mouse.click(
                    area["x"] + across * area["width"], area["y"] + down * area["height"]
                )
            page.wait_for_selector('.explorer[aria-busy="false"]', timeout=120_000)
            rate, wait = page.evaluate(SWEEP, [slider, SECONDS])
            page.close()
            return rate, wait
        finally:
            server.terminate()


def main() -> None:
    print(f"{'model':22}{'frames/s':>9}{'longest wait':>14}{'load':>7}")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-gpu"]
        )
        for model, parameter in CASES:
            rate, wait = measure(browser, model, parameter)
            print(f"{model:22}{rate:9.0f}{wait:11.0f} ms{os.getloadavg()[0]:7.1f}", flush=True)


if __name__ == "__main__":
    main()
