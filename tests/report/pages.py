"""Open a report, and a small FMEDA whose figures can be worked out by hand."""

from contextlib import contextmanager

COLUMNS = "Block,Failure mode,FIT,Violates,Mechanism,Coverage,Multi-point,Latent coverage\n"
# Single-point and residual: 1 + 4 + 5 = 10 of 200 FIT. Latent: 9.9 + 14.4 + 20 = 44.3 FIT.
# Detected: 89.1 + 21.6 = 110.7 FIT.
ROWS = (
    "CPU,Wrong result,100,Y,Lockstep,99%,Y,90%\n"
    "CPU,Hang,40,Y,Watchdog,90%,Y,60%\n"
    "Supply,Overvoltage,5,Y,,,N,\n"
    "Supply,Monitor dead,20,N,,,Y,\n"
    "Supply,Ripple,35,N,,,N,\n"
)
SMALL = {"f.csv": COLUMNS + ROWS, "fmeda.toml": '[goals.SG1]\nasil = "B"\n'}


@contextmanager
def opened(browser, result, folder):
    result.write(folder / "out")
    address = (folder / "out" / "report.html").as_uri()
    page, requests, complaints = browser.new_page(), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", complaints.append)
    page.goto(address)
    yield page
    page.close()
    assert (requests, complaints) == ([address], [])


def cells(rows):
    """The texts of the table rows that a locator finds."""
    return rows.evaluate_all(
        "rows => rows.map(r => [...r.cells].map(c => c.innerText.replace(/\\s+/g, ' ').trim()))"
    )
