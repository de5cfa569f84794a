"""One real run of the whole workflow, from config to report."""

import json
import math
import os
import shutil

import pandas as pd
import pyarrow.parquet as pq
import pytest
from PIL import Image
from selenium import webdriver
from selenium.webdriver.common.by import By

from fptsweep import Model, __version__, simulate
from fptsweep.model import FIELDS
from fptsweep.report.findings import alarms
from fptsweep.sweep.storage import files
from studies import Study

NAME = '=1+$\\frac_{x}$ <script>alert("尾")</script> ../{a}'
CONFIG = f"""\
paper_figures: true
sweeps:
  - name: '{NAME}'
    process: [compounded, levy]
    alpha: 0.5
    x0: [1, 2]
    dt: [0, 0.05, 0.2]
    particles: [1_000, 5e4]
  - {{name: nobody arrives, alpha: 1, x0: 500, dt: 1, t_max: 10, particles: 20}}
"""


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    study = Study(
        tmp_path_factory.mktemp("a run with spaces"),
        CONFIG.replace("\n", "\r\n").encode("utf-8-sig"),
    )
    assert "21 points, 33 rows, 8,600,020 particles" in study.run()
    return study


def test_the_summary(study):
    summary = study.table()
    ours = summary[(summary.sweep == NAME) & (summary.particles == 50_000)]
    assert len(summary) == 33 and "disagrees" not in set(summary.verdict)
    assert ours.exponent_theory.tolist() == [2] * 6 + [1.5] * 6
    assert ours.exponent.tolist() == pytest.approx(ours.exponent_theory.tolist(), rel=0.05)
    empty = summary[summary.sweep == "nobody arrives"].iloc[0]
    assert (empty.absorbed_fraction, empty.fit_status, empty.verdict) == (
        0,
        "too few events",
        "inconclusive",
    )
    assert math.isnan(empty.exponent)


def test_samples_equal_the_apis_and_counts_nest(study):
    for _, row in study.table().query("particles == 1000").iterrows():
        model = Model(**row[list(FIELDS)].dropna())
        stored = pd.read_parquet(study.folder / row.samples)
        pd.testing.assert_frame_equal(
            stored, simulate(model, 50_000, row.seed, row.t_max), check_exact=True
        )
        assert row.capped_mean == pytest.approx(stored.fpt[:1000].clip(upper=row.mean_cap).mean())


def test_shards_describe_themselves(study):
    row = study.table().query("dt == 0.2").iloc[0]
    metadata = json.loads(
        pq.read_schema(next((study.folder / row.samples).iterdir())).metadata[b"fptsweep"]
    )
    assert Model(**metadata["model"]) == Model(0.5, 1, dt=0.2)
    keys = ("t_max", "seed", "format_version", "sampler_revision", "package_version")
    assert [metadata[key] for key in keys] == [1000, 1, 1, 2, __version__]


def test_the_tables_across_rows(study):
    pairs = study.table("walk_against_flight").query("particles >= 5e4 and alpha < 0.7")
    assert len(pairs) == 8 and pairs.distinguishable.all()
    orders = study.table("convergence_dt").query("process == 'compounded'").order
    assert orders.tolist() == pytest.approx([1] * 4, abs=0.15)
    assert study.table("convergence_particles").order.median() == pytest.approx(0.5, abs=0.15)
    curves = study.table("curves").dropna(subset="survival_theory")
    assert (
        curves.survival_theory.between(
            curves.survival_low - 1e-12, curves.survival_high + 1e-12
        ).mean()
        > 0.85
    )


def test_every_claim_holds_and_misprints_are_marked(study):
    claims = study.table("paper_claims")
    assert claims.holds.all(), claims[~claims.holds]
    printed = claims.dropna(subset="as_printed")
    assert (
        len(printed) >= 6
        and ((printed.as_printed - printed.predicted).abs() > printed.tolerance).all()
    )


def test_figures_exist_and_a_name_stays_text(study):
    folder = study.folder / "results" / "figures"
    (own,) = folder.glob("sweeps/1-frac*")
    plots = [
        own / name
        for name in (
            "exponent",
            "curves",
            "collapse",
            "convergence_dt",
            "convergence_particles",
            "map",
        )
    ]
    for stem in plots + [folder / "paper" / name for name in files.PAPER_FIGURES]:
        # tests/figures checks what they show. Here each must hold coloured data, and text.
        with Image.open(stem.with_suffix(".png")) as image:
            assert sum(image.convert("HSV").getchannel("S").histogram()[128:]) > 1000, stem
        assert b"/FontFile2" in stem.with_suffix(".pdf").read_bytes(), stem
    assert pd.read_csv(study.folder / "results/tables/summary.csv").sweep[0] == "'" + NAME


def test_a_second_run_has_nothing_to_do_and_compiles_nothing(study, tmp_path):
    output = study.run(env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)})
    assert "Nothing to be done" in output and not list(tmp_path.iterdir())


def test_snakemakes_own_report(study, tmp_path):
    study.run("--report", str(tmp_path / "report.html"))
    page = (tmp_path / "report.html").read_text()
    assert all(words in page for words in ("The paper", "Sweeps", "Sibuya number of"))


def test_a_disagreement_is_named(study):
    summary = study.table()
    assert alarms(summary, None) == []
    summary.loc[3, ["verdict", "reason"]] = "disagrees", "Because."
    headline, detail = alarms(summary, None)
    assert "1 of 33 rows" in headline and detail.startswith(NAME) and detail.endswith("Because.")


@pytest.fixture
def browser():
    binary, driver = (
        shutil.which("chromium") or shutil.which("google-chrome"),
        shutil.which("chromedriver"),
    )
    if not (binary and driver):
        assert not os.environ.get("FPTSWEEP_REQUIRE_BROWSER")
        pytest.skip("the report's page was not opened: chromium and chromedriver are not on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    flags = [
        "headless",
        "disable-gpu",
        "disable-quic",
        "disable-background-networking",
        "disable-component-update",
        "disable-sync",
    ]
    for flag in flags + ["no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield chrome


def test_the_page_sorts_and_filters_offline(study, browser):
    page = (study.folder / "results" / "report.html").as_uri()
    browser.get_log("performance")
    browser.get(page)
    headings = [cell.text for cell in browser.find_elements(By.CSS_SELECTOR, "#overview th")]

    def column(name):
        script = """return [...overview.tBodies[0].rows]
            .filter(row => !row.hidden).map(row => row.cells[arguments[0]].textContent)"""
        return browser.execute_script(script, headings.index(name))

    assert NAME in column("sweep")
    for descending in (False, True):
        browser.find_elements(By.CSS_SELECTOR, "#overview th button")[
            headings.index("particles")
        ].click()
        counts = [int(text.replace(",", "")) for text in column("particles")]
        assert len(counts) == 33 and counts == sorted(counts, reverse=descending)
    browser.find_element(By.ID, "filter").send_keys("LEVY paper")
    assert column("process") == ["levy"] * 4
    assert browser.execute_script(
        "return [...document.images].every(image => image.naturalWidth > 0)"
    )
    browser.set_window_size(400, 800)
    assert browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")
    assert browser.get_log("browser") == []
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    urls = {
        e["params"]["request"]["url"] for e in events if e["method"] == "Network.requestWillBeSent"
    }
    assert {url for url in urls if not url.startswith("data:")} == {page}
