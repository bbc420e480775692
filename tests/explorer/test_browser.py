"""The main flows, as a user goes through them in Chromium."""

import csv
import math
import re
from urllib.parse import parse_qs, urlencode, urlsplit

import pytest
from playwright.sync_api import expect

# People keep links. This one must open with the same meaning in every later release.
FIRST_VERSION = (
    "v=1&model=%23+Kept%0Ax%27+%3D+x+%28a+-+x%29%0Ay%27+%3D+-b+y%0Aa+%3D+1%2C+b+%3D+1%0A"
    "x%280%29+%3D+1%2C+y%280%29+%3D+1&set=a%3D4%2F3&range=a%3D1..5&view=x%3D0..2&view=y%3D0..3"
    "&orbit=start&orbit=x%3D0.5%2Cy%3D2&axes=y%2Cx&until=7&hide=field%2Cbasins&map=b%2Ca"
    "&vary=a&show=y&select=2"
)
DECAY = "x' = -x; y' = -2y; x(0) = 1; y(0) = 1; view x = 0..2; view y = 0..2; view t = 0..3"


def link(text, **more):
    return urlencode({"v": 1, "model": text, "hide": "basins,cycles", **more})


def kept(page, key, count=1):
    """The values of a key in the address, once it has so many."""
    read = "new URLSearchParams(location.hash.slice(1)).getAll(key)"
    return page.wait_for_function(
        f"([key, count]) => {read}.length === count && {read}", arg=[key, count]
    ).json_value()


def saved(page, suffix):
    page.locator("#save summary").click()
    with page.expect_download() as download:
        page.locator(f"#save [value={suffix}]").click()
    return download.value.path().read_text(encoding="utf-8")


def numbers(text):
    return [float(number) for number in re.findall(r"= ?(-?[\d.]+)", text)]


def spot(page, canvas, across, down):
    area = page.locator(canvas).bounding_box()
    return round(area["x"] + across * area["width"]), round(area["y"] + down * area["height"])


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()


def answered(page):
    page.evaluate("new Promise(requestAnimationFrame)")
    page.wait_for_selector('.explorer[aria-busy="false"]')


def painted(page):
    page.wait_for_selector("#key span")


def test_the_first_model_is_classified_proved_and_drawn_in_place(visit):
    page = visit()
    expect(page.locator("#equilibria .proved")).to_have_count(4)
    expect(page.locator(".place")).to_have_text(["(0, 0)", "(3/2, 0)", "(0, 2)", "(1, 1)"])
    kinds = ["unstable node", "saddle", "saddle", "stable node"]
    expect(page.locator(".character")).to_have_text(kinds)
    expect(page.locator("#verdict")).to_contain_text("rabbits")

    corners = [spot(page, "#plane", 0.3, 0.7), spot(page, "#plane", 0.8, 0.2)]
    read = []
    for corner in corners:
        page.mouse.move(*corner)
        read.append(numbers(page.locator("#readout").inner_text()))
    sides = zip(*corners, *read, strict=True)
    page.mouse.click(*(p + (q - p) * (1 - a) / (b - a) for p, q, a, b in sides))
    expect(page.locator(".jacobian td")).to_have_text(["−2", "−1", "−1", "−1"])
    expect(page.locator(".eigenvalues")).to_contain_text(f"{(3 + math.sqrt(5)) / 2:.3f}")


def test_an_orbit_is_drawn_dragged_saved_undone_and_kept(visit):
    page = visit(link(DECAY, orbit="start"))
    painted(page)
    here, there = spot(page, "#plane", 0.4, 0.3), spot(page, "#plane", 0.8, 0.2)
    page.mouse.click(*here)
    clicked = kept(page, "orbit", 2)[1]
    assert numbers(clicked) == numbers(page.locator("#readout").inner_text())
    answered(page)
    drag(page, here, there)
    x, y = numbers(page.locator("#readout").inner_text())
    assert x > numbers(clicked)[0]

    rows = [row for row in csv.reader(saved(page, "csv").splitlines()) if row[0] == "2"]
    assert float(rows[-1][1]) == 3
    for _, t, *state in (map(float, row) for row in rows):
        assert state == pytest.approx([x * math.exp(-t), y * math.exp(-2 * t)], rel=1e-6)

    page.locator("#clear").click()
    kept(page, "orbit", 0)
    page.locator("#undo").click()
    page.locator("#undo").click()
    page.wait_for_url(lambda url: urlencode({"orbit": clicked}) in url)
    drag(page, spot(page, "#plane", 0.8, 0.7), spot(page, "#plane", 0.6, 0.7))
    low, high = map(float, kept(page, "view", 2)[0].removeprefix("x=").split(".."))
    assert low > 0
    assert high - low == pytest.approx(2.12, abs=1e-3)


def test_sliders_the_map_and_the_diagram_move_together(visit):
    page = visit(link("x' = x (1 - x) - h; h = 0.1; view x = 0..1", orbit="x=1"))
    expect(page.locator(".character")).to_have_text(["unstable", "stable"])
    page.get_by_label("h slider").fill("0.16")
    expect(page.locator(".place")).to_have_text(["0.2", "0.8"])
    expect(page.get_by_label("h value")).to_have_value("0.16")

    expect(page.locator("#regime")).to_contain_text("Regime")
    before = page.locator("#regime strong").inner_text()
    answered(page)
    drag(page, spot(page, "#map", 0.2, 0.4), spot(page, "#map", 0.93, 0.4))
    expect(page.locator("#remarks")).to_contain_text("No equilibrium lies")
    assert float(page.get_by_label("h value").input_value()) > 0.25
    expect(page.locator("#regime strong")).not_to_have_text(before)

    page.locator("#show-diagram").click()
    page.get_by_role("button", name="Fold at h").click()
    expect(page.get_by_label("h value")).to_have_value("0.25")
    expect(page.locator(".place")).to_have_text(["1/2"])


def test_a_fault_is_marked_in_place_and_markup_stays_text(visit):
    page = visit(link(DECAY))
    expect(page.locator("#text")).to_have_value(DECAY)
    page.locator("#text").fill("x' = -x\ny' = 1 + * y")
    expect(page.locator("#fault")).to_contain_text("Line 2")
    expect(page.locator("#marks mark")).to_have_text(re.compile(r"^[+*]$"))
    tag = "<img src=x>"
    page.locator("#text").fill(f"# {tag}\nz' = z (2 - z)\nlabel z: {tag}")
    expect(page.locator("#title")).to_have_text(tag)
    expect(page.locator(".place")).to_have_text(["0", "2"])
    expect(page.locator("#key")).to_contain_text(tag)
    expect(page.locator("#fault")).to_be_hidden()
    assert page.locator("img").count() == 0


def test_a_link_of_the_first_version_opens_and_survives_a_reload(visit):
    page = visit(FIRST_VERSION)
    expect(page.locator(".jacobian td")).to_have_text(["−4/3", "0", "0", "−1"])
    page.get_by_label("b value").fill("2")
    page.keyboard.press("Enter")
    kept(page, "set", 2)
    address = urlsplit(page.url)
    assert not address.query
    assert parse_qs(address.fragment) == parse_qs(FIRST_VERSION + "&set=b%3D2")

    page.reload()
    expect(page.locator(".jacobian td")).to_have_text(["−4/3", "0", "0", "−2"])
    expect(page.locator("#title")).to_have_text("Kept")
    expect(page.get_by_label("highest a")).to_have_value("5")
    expect(page.locator("#until")).to_have_value("7")
    expect(page.get_by_role("button", name="Field")).to_have_attribute("aria-pressed", "false")
    expect(page.get_by_label("Across the diagram")).to_have_value("a")
    assert "2,0,0.5,2" in saved(page, "csv").splitlines()

    page.goto(page.url.replace("#v=1", "#v=99"))
    expect(page.locator("#alert")).to_contain_text("later release")


def test_files_and_the_catalog_open(visit):
    page = visit(link(DECAY))
    page.locator("#catalog").select_option(label="Lorenz system")
    page.get_by_label("Up the plane").select_option("z")
    assert kept(page, "axes") == ["x,z"]
    content = b"par k=3\nv'=k*v-v^2\ninit v=1\ndone\n"
    page.locator("#file").set_input_files({"name": "m.ode", "mimeType": "", "buffer": content})
    expect(page.locator(".place")).to_have_text(["0", "3"])
    page.get_by_label("k value").fill("5/2")
    page.keyboard.press("Enter")
    assert re.search(r"k = (5/2|2\.5)", saved(page, "model"))


def test_a_dropped_file_opens_and_a_bad_one_is_named(visit):
    page = visit(link(DECAY))
    expect(page.locator("#catalog option").first).to_be_attached()

    def drop(name, content):
        files = page.evaluate_handle(
            """([name, content]) => {
                const files = new DataTransfer();
                files.items.add(new File([content], name));
                return files;
            }""",
            [name, content],
        )
        page.locator("#plane").dispatch_event("drop", {"dataTransfer": files})

    drop("bad.model", "x' = 1 + * x")
    expect(page.locator("#alert")).to_contain_text("bad.model, line 1")
    expect(page.locator("#text")).to_have_value(DECAY)
    drop("good.model", "# Müller\nN′ = N (3 − N)")
    expect(page.locator("#title")).to_have_text("Müller")


def test_a_pinch_zooms_about_the_fingers_and_draws_nothing(visit):
    page = visit(link(DECAY, orbit="start"), has_touch=True)
    painted(page)
    u, v = spot(page, "#plane", 0.4, 0.7)
    page.mouse.move(u, v)
    between = numbers(page.locator("#readout").inner_text())
    screen = page.context.new_cdp_session(page)
    for kind, reach in (("touchStart", 40), ("touchMove", 60), ("touchMove", 80), ("touchEnd", 0)):
        fingers = [{"x": u + side * reach, "y": v} for side in (-1, 1) if reach]
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    for view, fixed in zip(kept(page, "view", 2), between, strict=True):
        ends = list(map(float, view[2:].split("..")))
        assert ends == pytest.approx([(fixed - 0.06) / 2, (fixed + 2.06) / 2], abs=0.01)
    assert kept(page, "orbit") == ["start"]


def test_a_phone_takes_touch_and_keys_and_tells_of_a_lost_server(visit, own_server):
    phone = {"viewport": {"width": 380, "height": 740}, "device_scale_factor": 2, "has_touch": True}
    page = visit(link(DECAY, orbit="start"), at=own_server, color_scheme="dark", **phone)
    painted(page)
    assert page.evaluate("document.documentElement.scrollWidth") == 380
    assert page.locator("#plane").evaluate("canvas => canvas.width / canvas.clientWidth") == 2
    expect(page.locator(".explorer.dark")).to_be_visible()
    page.touchscreen.tap(*spot(page, "#plane", 0.85, 0.15))
    assert all(1.5 < value < 2 for value in numbers(kept(page, "orbit", 2)[1]))
    for key in ("Delete", "Delete", "ArrowLeft", "ArrowLeft", "Enter"):
        page.locator("#plane").press(key)
    x, y = numbers(kept(page, "orbit")[0])
    assert (x < 0.9, y) == (True, pytest.approx(1))
    own_server.stop()
    expect(page.locator("#alert")).to_contain_text("The server has stopped")
