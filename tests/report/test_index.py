"""index.html in a real browser."""

import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select, WebDriverWait

from examiner.report import index, render
from tests.report.filings import HOSTILE, examined, filings

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --disable-dev-shm-usage --window-size=1400,1000"
)


@pytest.fixture(scope="module")
def browser():
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("chromium and chromedriver are not both installed")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in FLAGS.split() + ["--no-sandbox"] * is_root:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser


class Page:
    def __init__(self, browser, run, folder):
        assert render(*run, folder, formats=["html"]).warnings == []
        self.browser = browser
        browser.get((folder / "index.html").as_uri())
        WebDriverWait(browser, 30, 0.05).until(lambda _: self.find("main").is_displayed())

    def find(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(each => each.textContent)"
        return self.browser.execute_script(script, selector)

    def column(self, title):
        return self.texts(f"#list > tbody > tr > td:nth-child({self.texts('#list th').index(title) + 1})")

    def press(self, title):
        self.browser.find_element(By.XPATH, f'//button[. = "{title}"]').click()

    def is_clean(self):
        """No error, and no request, whether made or blocked."""
        requests = self.browser.execute_script("return performance.getEntriesByType('resource')")
        return self.browser.get_log("browser") == [] and requests == []


def numbers(texts):
    return [float(text.replace("−", "-")) for text in texts]


def test_names_stay_text_and_the_table_sorts_and_filters(browser, hostile, tmp_path):
    page, ci = Page(browser, hostile, tmp_path), hostile.results.rows("ci")
    assert page.texts("#matrix tbody th") == HOSTILE
    assert page.texts("main b, main img") == []

    page.press("Margin (dB)")
    page.press("Margin (dB)")
    assert numbers(page.column("Margin (dB)")) == pytest.approx(
        ci["margin_db"].nlargest(50).tolist(), abs=0.0051
    )
    page.find("#filter").send_keys("a&b")
    assert len(page.column("Finding")) == 2 * (len(HOSTILE) - 1)
    Select(page.find("#finding")).select_by_visible_text("inconclusive")
    assert page.find("#count").text == "No rows"
    assert page.is_clean()


def test_a_cell_of_the_matrix_leads_to_a_budget_that_adds_up(browser, hostile, tmp_path):
    page = Page(browser, hostile, tmp_path)
    (margin_db,) = hostile.results.rows("ci", wanted=["../x"], interfering=["=1+2"])["margin_db"]
    page.find("#matrix tbody tr:nth-child(2) td:nth-of-type(4) button").click()
    assert (page.column("Wanted network"), page.column("Interfering network")) == (["../x"], ["=1+2"])
    page.find("#list tbody tr").click()
    terms = numbers(page.texts(".budget .term .n"))
    assert sum(terms) == pytest.approx(margin_db, abs=0.005 * len(terms))
    assert numbers(page.texts(".budget .total .n")) == pytest.approx([margin_db], abs=0.0051)

    page.press("Coordination triggers")
    page.find("#list tbody tr").click()
    assert "ΔT/T" in page.find(".detail").text
    page.press("Conclusions")
    assert sorted(page.column("Network")) == sorted(HOSTILE)
    assert page.is_clean()


def test_a_large_run_keeps_every_pair_and_says_what_it_left_out(browser, tmp_path, monkeypatch):
    for name, value in {
        "MOST_ROWS": 90,
        "ALL_BUDGETS_UP_TO": 5,
        "WORST_BUDGETS": 2,
        "PLAIN_UP_TO": 0,
    }.items():
        monkeypatch.setattr(index, name, value)
    run = examined(tmp_path, filings([f"N{number}" for number in range(30)], groups=2))
    page = Page(browser, run, tmp_path / "out")
    assert "holds 90 of 1,740 findings" in page.find("#left-out").text
    assert numbers(page.column("Margin (dB)"))[0] == pytest.approx(
        run.results.rows("ci")["margin_db"].min(), abs=0.0051
    )
    page.find("#list tbody tr:nth-child(3)").click()
    assert "examiner explain" in page.find(".detail").text

    page.find("#go-to").send_keys("N29")
    assert page.texts("#matrix tbody th") == [f"N{number}" for number in range(16, 30)]
    page.find("#matrix tbody tr:last-child td button").click()  # too far apart to be among the worst
    assert (page.column("Wanted"), page.column("Interfering")) == (["N29"], ["N16"])
    page.find("#pair").click()
    assert page.find("#count").text.endswith("of 870")
    assert page.is_clean()
