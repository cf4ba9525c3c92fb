import html
import json
import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
import sympy as sp
from matplotlib.figure import Figure

import derive
from derive.documents.outline import outline_of
from derive.documents.page.page import page_source
from derive.documents.pictures import choices
from derive.documents.pictures.regime_places import Atlas
from derive.documents.pictures.scenes import draw_portrait
from derive.documents.proofs.paper import paper_source
from tests.examples import analysed, model, named

needs_chromium = pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
ATTACK = "<script>document.title=404</script>"

# Each page stands in a frame of the width of a phone, and in one of a desk's, with all its proofs unfolded.
INSPECTION = """<script>onload = async () => {
  const found = [];
  for (const frame of document.querySelectorAll("iframe")) {
    const page = frame.contentDocument, all = selector => [...page.querySelectorAll(selector)];
    const folded = all("details:not([open])").length;
    page.getElementById("unfold").click();
    const fonts = await page.fonts.load("1em 'Report Math'");
    found.push({
      width: +frame.width, title: page.title, folded, fonts: fonts.length,
      stillFolded: all("details:not([open])").length,
      overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
      scrolling: all(".scrolls").filter(box => box.scrollWidth > box.clientWidth + 1).map(box => box.innerText),
      text: page.querySelector("main").innerText, scripts: all("script").length, formulas: all("math").length,
      links: all("a").length,
      deadLinks: all("a").filter(a => !page.getElementById(a.getAttribute("href").slice(1))).length,
      pictures: all("img").filter(image => image.naturalWidth > 0).length,
    });
  }
  document.body.textContent = JSON.stringify(found);
}</script>"""


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    prey, hunter, K, d = (sp.Symbol(name, positive=True) for name in ("x", ATTACK, "K", "d"))
    equations = {prey: prey * (1 - prey / K) - prey * hunter, hunter: hunter * (prey - d)}
    system = derive.Model("awkward", equations, title=ATTACK, description=ATTACK, example={K: 2, d: 1})
    stages = []
    path = derive.report(system, {"K": 3}, tmp_path_factory.mktemp("report") / "page.html", progress=stages.append)
    assert stages[0] == "deriving" and "drawing the map" in stages
    return path.read_text(encoding="utf-8")


def inspected(pages, folder):
    frames = [f'<iframe width={w} srcdoc="{html.escape(page)}"></iframe>' for page in pages for w in (360, 1000)]
    (folder / "frames.html").write_text(f'<meta charset="utf-8">{"".join(frames)}{INSPECTION}', encoding="utf-8")
    options = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking", "--no-first-run"]
    options += [f"--user-data-dir={folder / 'profile'}", "--virtual-time-budget=20000", "--dump-dom"]
    done = subprocess.run(["chromium", *options, (folder / "frames.html").as_uri()], capture_output=True, timeout=120)
    return json.loads(html.unescape(re.search(r"<body>(\[.*\])", done.stdout.decode())[1]))


@pytest.mark.xdist_group("report")
def test_a_report_needs_nothing_from_elsewhere(awkward):
    addresses = re.findall(r'(?:src="|href="|url\()(.{5})', awkward)
    assert addresses and all(address.startswith(("data:", "#")) for address in addresses)
    assert awkward.count("<img") == 4 and "is missing" not in awkward  # two regimes, the diagram and the map


@needs_chromium
@pytest.mark.xdist_group("report")
def test_the_page_in_a_browser(awkward, tmp_path):
    long = [page_source(paper_source(analysed(name)), name, {}) for name in ("seir", "haldane")]
    found = inspected([awkward, *long], tmp_path)
    for page in found:
        assert page["overflow"] == 0
        assert page["width"] < 500 or page["scrolling"] == []
        assert page["links"] > 10 and page["deadLinks"] == 0
        assert page["folded"] > 3 and page["stillFolded"] == 0
        assert page["formulas"] > 100 and page["fonts"] == 1 and page["scripts"] == 1
        assert not re.search(r"[\\$^]|_\{", page["text"])
    assert (found[0]["title"], found[0]["pictures"]) == (ATTACK, 4) and ATTACK in found[0]["text"]


def test_a_portrait_that_disagrees_with_a_theorem_says_so():
    system = named("brusselator")
    values = system.values({"a": 1, "b": 1})
    (note,) = draw_portrait(Figure().subplots(), system, values, ["cycle_exists"]).notes
    assert "the search failed" in note
    assert not draw_portrait(Figure().subplots(), system, values, ["no_cycles"]).notes


@pytest.mark.parametrize("name", ["rosenzweig_macarthur", "harvest_sharp"])
def test_each_scene_lies_in_its_regime(name):
    outline = outline_of(analysed(name), None)
    atlas, base = Atlas(outline), choices.base_point(outline, {})
    scenes = [s for s in choices.scenes(outline, atlas, base, choices.axes(outline, atlas, base)) if s.regime]
    assert len(scenes) == len(outline.rows)
    for scene, row in zip(scenes, outline.rows):
        types = [point.type.split()[0] for point in derive.at(name, scene.values).equilibria]
        assert sorted(types) == sorted(kind for kind in row.regime.equilibria.values() if kind != "absent")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="TeX is not installed")
def test_a_pdf_may_replace_an_earlier_one(tmp_path):
    path = derive.report(model({"x": "r*x - x**2"}, positive="x"), out=tmp_path / "logistic.pdf")
    assert path.read_bytes().startswith(b"%PDF") and path.read_bytes().count(b"/Subtype /Form") >= 3
    derive.support.files.require_replaceable(path, b"Generated by derive")


def test_bad_input_is_refused_before_the_work(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda name: None)
    (tmp_path / "mine.html").write_text("mine")
    for values, out, words in [
        ({}, "a.docx", "must end in .html or .pdf"),
        ({}, "a.pdf", "needs TeX"),
        ({}, "mine.html", "not generated by derive"),
        ({"k": 1}, "a.html", "parameter"),
        ({"d": 5}, "a.html", "assumption"),
    ]:
        with pytest.raises(derive.InputError, match=words):
            derive.report("rosenzweig_macarthur", values, tmp_path / out, progress=pytest.fail)
    assert [path.name for path in tmp_path.iterdir()] == ["mine.html"]


def test_an_atlas_without_regimes_goes_by_the_conditions_of_stability():
    analysis = replace(derive.analyse(derive.parse("x' = x (a - 1 - x)")), regimes=())
    patterns = Atlas(outline_of(analysis, None)).pattern({analysis.model.parameters[0]: np.array([0.3, 0.6, 2])})
    assert patterns[0] == patterns[1] != patterns[2]
