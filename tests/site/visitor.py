"""What a visitor does on the site, in the words of the tests."""

import csv
import io
import json
from urllib.parse import quote

ROW_FIELDS = ("name", "type", "low", "high", "decimals", "labels")


class Visitor:
    """A browser tab that records every script error, dialog and request outside the site."""

    def __init__(self, context):
        self.page = context.new_page()
        self.address = ""
        self.faults = []
        self.requested = []
        self.page.on("pageerror", lambda error: self.faults.append(f"script error: {error}"))
        self.page.on("dialog", self._refuse)
        self.page.on("websocket", lambda socket: self.faults.append(f"requested {socket.url}"))
        context.on("request", self._note)

    def arrive(self, address):
        """Start afresh at a site."""
        self.page.goto("about:blank")
        self.address, self.faults, self.requested = address, [], []

    def _refuse(self, dialog):
        self.faults.append(f"dialog: {dialog.message}")
        dialog.dismiss()

    def _note(self, request):
        self.requested.append(request.url)
        if not request.url.startswith((self.address.removesuffix("index.html"), "blob:", "data:")):
            self.faults.append(f"requested {request.url}")

    def open(self, fragment=""):
        self.page.goto(self.address + fragment)
        return self.page

    def open_sheet(self, runs, rows, options=""):
        """Open a run sheet by its address. Each row maps fields of the factor table to cells."""
        cells = [
            [str(({"type": "range"} | row).get(key, "")) for key in ROW_FIELDS] for row in rows
        ]
        return self.open(f"#sheet&n={runs}{options}&factors={quote(json.dumps(cells))}")

    @property
    def view(self):
        return self.page.get_by_role("main")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def link(self, name):
        return self.view.get_by_role("link", name=name, exact=True)

    def cell(self, heading, factor):
        return self.page.get_by_label(f"{heading} of factor {factor}", exact=True)

    def table(self):
        """The cells of each row of the factor table."""
        return self.page.locator(".factor-list .factor").evaluate_all(
            "rows => rows.map(row => [...row.querySelectorAll('[name]')].map(cell => cell.value))"
        )

    def paste(self, cell, text):
        """Paste with the keyboard, through the real clipboard."""
        cell.click()
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        self.page.keyboard.press("ControlOrMeta+V")

    def clipboard(self):
        return self.page.evaluate("navigator.clipboard.readText()").replace("\r\n", "\n")

    def download(self, button="Download CSV"):
        with self.page.expect_download() as download:
            self.page.locator(f"button:text-is({json.dumps(button)}):visible").first.click()
        return download.value.path().read_bytes()

    def download_rows(self):
        return list(csv.reader(io.StringIO(self.download().decode("utf-8-sig"), newline="")))
