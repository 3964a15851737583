"""Headless Chromium, which can resolve no host."""
import json
import os
import shutil

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

from product import ProductTest


def start_browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("--headless=new", "--disable-gpu", "--disable-dev-shm-usage", "--hide-scrollbars",
                 "--disable-background-networking", "--disable-component-update",
                 "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND"):
        options.add_argument(flag)
    # Chromium's sandbox does not start as root, or in most containers.
    if os.geteuid() == 0 or os.environ.get("CI"):
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)


def emulate(browser, width, scheme, height=900):
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
        "width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {
        "features": [{"name": "prefers-color-scheme", "value": scheme}]})


def requests_made(browser):
    """The addresses that pages asked for since the last call."""
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    return [event["params"]["request"]["url"] for event in events
            if event["method"] == "Network.requestWillBeSent"]


class PageTest(ProductTest):
    @classmethod
    def setUpClass(cls):
        cls.browser = start_browser()
        cls.addClassCleanup(cls.browser.quit)

    def open(self, name):
        emulate(self.browser, 1280, "light")
        self.browser.get("about:blank")
        requests_made(self.browser)
        self.browser.get((self.folder / name).as_uri())
        self.assertEqual(requests_made(self.browser), [self.browser.current_url])

    def tearDown(self):
        self.assertEqual(self.browser.get_log("browser"), [])
        self.assertEqual(requests_made(self.browser), [])

    def find(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        return self.browser.execute_script(
            "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)", selector)

    def plotted(self, selector):
        return self.browser.execute_script(
            "return Chart.getChart(arguments[0]).data.datasets[0].data.map(p => [p.x, p.y])",
            self.find(selector + " canvas"))

    def assert_fits_a_phone_and_follows_the_theme(self):
        backgrounds = set()
        for scheme in ("dark", "light"):
            emulate(self.browser, 360, scheme)
            self.browser.refresh()
            backgrounds.add(self.find("body").value_of_css_property("background-color"))
            self.assertLessEqual(
                self.browser.execute_script("return document.documentElement.scrollWidth"), 360)
        self.assertEqual(len(backgrounds), 2)
        self.assertEqual(set(requests_made(self.browser)), {self.browser.current_url})
