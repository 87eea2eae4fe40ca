import pytest


@pytest.fixture
def show(browser, tmp_path):
    """Open some HTML from a file. The test fails if it logs anything, opens a dialog or asks for another address."""
    tab, file, events = browser.new_page(), tmp_path / "report.html", []
    tab.on("console", lambda message: events.append(message.text))
    tab.on("pageerror", lambda error: events.append(error.stack))
    tab.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))
    tab.on("request", lambda request: request.url == file.as_uri() or events.append(request.url))

    def opened(html):
        file.write_text(html, encoding="utf-8")
        tab.goto(file.as_uri())
        return tab

    yield opened
    tab.close()
    assert events == []
