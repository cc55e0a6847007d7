"""The reports in a real browser, with no network."""

import shutil

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

import ucg

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = [
    pytest.mark.long,
    pytest.mark.skipif(not CHROMIUM, reason="there is no chromium on the PATH"),
]
NAMES = ["00_start", "09_hub_genes", "10_lengths"]
ODD = ["<b>$x$", "</script><img src=x onerror=alert(1)>&amp;", "long" * 30]


@pytest.fixture
def report(tmp_path, run, without_a_kernel):
    def report(graph, *arguments):
        ucg.write(graph, tmp_path / "net.csv")
        result = run(" ".join(["report --graph net.csv", *arguments]))
        assert result.exit_code == 0, result.output
        return tmp_path / "reports"

    return report


@pytest.fixture
def page():
    problems = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        opened = browser.new_page(offline=True, viewport={"width": 390, "height": 800})
        opened.on("console", lambda x: x.type in ("error", "warning") and problems.append(x.text))
        opened.on("pageerror", problems.append)
        opened.on("dialog", problems.append)
        opened.on("request", lambda x: x.url.startswith("http") and problems.append(x.url))
        yield opened
        browser.close()
    assert problems == []


def assert_it_fits(page):
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def column(page, at):
    return page.locator(f".all-nodes tbody td:nth-child({at})")


def test_a_report_is_searched_sorted_and_downloaded_after_being_mailed(tmp_path, report, page):
    graph = ucg.generators.barabasi_albert(2500, 2, seed=0).with_probability("beta", seed=0)
    hubs = ucg.degree(graph).top(3).index
    labels = {node: f"g{node}" for node in graph.nodes} | dict(zip(hubs, ODD, strict=True))
    quickly = ["-p", "measure", "degree", "-p", "measures", "degree,mnc", "-p", "worlds", "20"]
    quickly += ["-p", "tolerance", "0.2"]
    reports = report(graph.relabel(labels), *NAMES, *quickly)
    page.goto((reports / "index.html").as_uri())
    assert_it_fits(page)
    for name in NAMES:
        mailed = shutil.copy(reports / f"{name}.html", tmp_path / "mailed.html")
        assert mailed.stat().st_size < 5e6
        page.goto(mailed.as_uri())
        expect(page.locator("h1")).to_contain_text("net.csv")
        expect(column(page, 1)).to_have_count(10)
        assert set(ODD) <= set(column(page, 1).all_text_contents())
        assert page.locator("body b, img[src=x]").count() == 0
        assert_it_fits(page)
        if name != "10_lengths":
            view = page.frame_locator(".ucg-view")
            view.get_by_placeholder("Find a node").fill("</script>")
            expect(view.locator("strong")).to_have_text(ODD[1])
            expect(view.get_by_text("of the 2,500 nodes")).to_be_visible()
        for table in page.locator("table.dataframe").all():
            assert table.bounding_box()["width"] <= 390
        for image in page.locator("img").all():
            assert image.bounding_box()["width"] >= 0.79 * int(image.get_attribute("width"))
        with page.expect_download() as download:
            page.get_by_role("link", name=f"{name}-scores.csv").click()
        saved = pd.read_csv(download.value.path(), index_col=0)
        assert len(saved) == 2500
        heading, values = (
            ("expected score", "score") if "score" in saved else [saved.columns[-1]] * 2
        )
        for sign, order in ((1, "ascending"), (-1, "descending")):
            (sorter := page.locator(".all-nodes th", has_text=heading)).click()
            expect(sorter).to_have_attribute("aria-sort", order)
            first = saved[values][column(page, 1).all_text_contents()]
            assert first.tolist() == (sign * np.sort(sign * saved[values])[:10]).tolist()
        for wanted in ("g2499", ODD[0]):
            page.get_by_role("searchbox").fill(wanted)
            expect(column(page, 1)).to_have_text([wanted])
        assert len(page.pdf()) > 50_000


def test_a_very_large_table_holds_the_leaders_and_links_the_file(report, page):
    graph = ucg.generators.barabasi_albert(31_000, 1, seed=0)
    reports = report(graph, "00_start", "--profile", "smoke", "-p", "measure", "degree")
    for path in (reports / "00_start.html", *reports.glob("runs/*/00_start.html")):
        page.goto(path.as_uri())
        expect(page.get_by_text("the first 5,000 of 31,000 rows")).to_be_visible()
        expect(column(page, 1).first).to_have_text(str(ucg.degree(graph).top(1).index[0]))
        link = page.get_by_role("link", name="00_start-scores.csv").get_attribute("href")
        assert len(pd.read_csv(path.parent / link)) == 31_000
        page.get_by_role("link", name="All reports").click()
        assert page.url == (reports / "index.html").as_uri()


def test_each_action_of_the_view(tmp_path, page):
    graph = ucg.datasets.load().relabel({"Valjean": ODD[0], "Javert": ODD[1]})
    ranking = ucg.ranking(graph, seed=0)
    (tmp_path / "view.html").write_text(ucg.plot.explore(graph, ranking, 5)._repr_html_(), "utf-8")
    page.set_viewport_size({"width": 900, "height": 900})
    page.goto((tmp_path / "view.html").as_uri())
    view = page.frames[1]
    expect(view.get_by_text("Point at a node")).to_be_visible()
    drawing = "Bokeh.index.find_one(Bokeh.documents[0].get_model_by_name('drawing'))"

    def on_screen(name):
        x, y = view.evaluate(
            f"""name => {{
            const data = Bokeh.documents[0].get_model_by_name('nodes').data;
            const plot = {drawing}, node = data.name.indexOf(name);
            const box = plot.el.getBoundingClientRect(), frame = plot.frame;
            return [box.x + frame.x_scale.compute(data.x[node]),
                    box.y + frame.y_scale.compute(data.y[node])];
            }}""",
            name,
        )
        corner = page.locator("iframe").bounding_box()
        return corner["x"] + x, corner["y"] + y

    page.mouse.move(*on_screen(ODD[0]))
    tooltip = view.locator(".bk-tooltip-content")
    for fact in (ODD[0], f"{ranking.scores[ODD[0]]:.3g}", "1 in 90% of worlds", "100% (top 5)"):
        expect(tooltip).to_contain_text(fact)

    page.mouse.click(*on_screen(ODD[0]))
    panel = view.locator("strong").locator("..")
    to_javert = graph.to_networkx().edges[ODD[0], ODD[1]]["probability"]
    expect(panel).to_contain_text(f"{ODD[0]}: expected betweenness")
    expect(panel).to_contain_text(f"{ODD[1]} ({to_javert:.6g})")

    view.get_by_placeholder("Find a node").fill("nobody")
    expect(view.get_by_text("No drawn node is named nobody.")).to_be_visible()
    view.get_by_placeholder("Find a node").fill("fantine")
    for k in (5, 4, 3):
        chance = ucg.wording.percent(ranking.chance_in_top(k)["Fantine"])
        expect(panel).to_contain_text(f"chance {chance} (top {k})")
        view.get_by_role("slider").press("ArrowLeft")

    width = f"(range => range.end - range.start)({drawing}.frame.x_range)"
    before = view.evaluate(width)
    page.mouse.move(*on_screen(ODD[0]))
    page.mouse.wheel(0, -400)
    view.wait_for_function(f"{width} < {0.9 * before}")
    assert view.locator("img, math, mjx-container").count() == 0
