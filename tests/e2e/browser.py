"""Headless Chromium, and the few things that the tests do with a page."""

import os
import shutil

from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

from harness import wait_for

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update", "--no-proxy-server",
         "--disable-dev-shm-usage", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
DESKTOP = (1200, 800)
PHONE = (360, 740)


class Browser:
    def __init__(self, folder):
        self.downloads = folder / "downloads"
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in [*FLAGS, f"--user-data-dir={folder / 'profile'}"]:
            options.add_argument(flag)
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")
        options.add_experimental_option("prefs", {
            "intl.accept_languages": "en", "download.default_directory": str(self.downloads),
            "credentials_enable_service": False, "profile.password_manager_leak_detection": False})
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        self.driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")),
                                       options=options)
        self.resize(*DESKTOP)

    def resize(self, width, height):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})

    def all(self, selector):
        return self.driver.find_elements(By.CSS_SELECTOR, selector)

    def find(self, selector):
        return wait_for(lambda: self.all(selector), selector)[0]

    def texts(self, selector):
        return self.driver.execute_script(
            "return [...document.querySelectorAll(arguments[0])].map((e) => e.textContent)",
            selector)

    def wait_text(self, selector, text):
        wait_for(lambda: any(text in one for one in self.texts(selector)), f"{text} in {selector}")

    def click(self, selector):
        def clicked():
            try:
                self.find(selector).click()
                return True
            except StaleElementReferenceException:  # a live part was drawn again
                return False
        wait_for(clicked, f"a click on {selector}")

    def submit(self, form, **values):
        for name, value in values.items():
            field = self.find(f'{form} [name="{name.replace("_", "-")}"]')
            if field.tag_name == "select":
                Select(field).select_by_value(value)
            elif field.get_attribute("type") in ("date", "datetime-local", "month", "number"):
                self.driver.execute_script("arguments[0].value = arguments[1]", field, str(value))
            else:
                field.send_keys(str(value))
        self.click(f"{form} [type=submit]")

    def open(self, address):
        """Goes to a page of the console, such as "meter?name=inlet"."""
        self.driver.execute_script(
            "delete document.querySelector('main').dataset.page;"
            "if (location.hash === arguments[0]) dispatchEvent(new Event('hashchange'));"
            "else location.hash = arguments[0]", "#" + address)
        self.find(f'main[data-page="{address.split("?")[0]}"]')

    def log_in(self, url, user, password):
        self.driver.get(url)
        self.submit("form", user=user, password=password)
        self.find("main[data-page]")

    def overflow(self):
        """How many pixels wider than the window the page is."""
        return self.driver.execute_script(
            "const page = document.documentElement; return page.scrollWidth - page.clientWidth")

    def script_errors(self):
        return [entry["message"] for entry in self.driver.get_log("browser")
                if entry["source"] != "network"]
