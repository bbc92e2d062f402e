"""The whole job in the browser, from an empty database to the downloaded report."""

import re

from playwright.sync_api import expect

from tests.clients import PASSING, PASSWORD


def fill(scope, values):
    """Fills in fields by the start of their labels."""
    for label, value in values.items():
        field = scope.get_by_label(re.compile(rf"^{label}( \(.*\))?( \*)?$"))
        if field.evaluate("input => input.tagName") == "SELECT":
            field.select_option(label=value)
        else:
            field.fill(str(value))


def click(page, name):
    role = page.get_by_role
    role("button", name=name, exact=True).or_(role("link", name=name, exact=True)).first.click()


def walk(visit, setup_link):
    """Returns the PDF."""
    url = setup_link.partition("/setup/")[0]
    _set_up(visit(url), setup_link)
    engineer = visit(url, "engineer")
    part_url = _define(engineer)
    technician = visit(url, "technician", viewport={"width": 820, "height": 1180})
    technician.goto(part_url)
    click(technician, "Add a wheel")
    for number, (speed_rpm, tensile_mpa) in enumerate(PASSING):
        _test_wheel(technician, f"A{number}", speed_rpm, tensile_mpa)
        click(technician, "Add the next wheel")

    engineer.reload()
    expect(engineer.get_by_label("Verdict")).to_contain_text("Qualified")
    expect(engineer.get_by_label("Working", exact=True)).to_contain_text("6,848.2")
    click(engineer, "Draft a report")
    click(engineer, "Make the draft")
    expect(engineer.get_by_text("another engineer must approve it")).to_be_visible()

    approver = visit(url, "approver")
    click(approver, "Draft 1")
    fill(approver, {"Your password": PASSWORD})
    click(approver, "Approve and issue")
    expect(approver.get_by_role("heading", level=1)).to_contain_text("SC-00001")
    with approver.expect_download() as download:
        click(approver, "Download the PDF")
    assert download.value.suggested_filename == "SC-00001_FW-100_B_rev_C.pdf"
    return download.value.path().read_bytes()


def _set_up(page, setup_link):
    passwords = {"New password": PASSWORD, "New password again": PASSWORD}
    page.goto(setup_link)
    fill(page, {"User name": "admin", **passwords})
    click(page, "Create the admin")
    fill(page, {"Laboratory name": "Synthetic Spin Lab", "Address": "1 Example Road"})
    click(page, "Save")
    click(page, "users")
    for name in ("engineer", "technician", "approver"):
        click(page, "New user")
        role = "Technician" if name == "technician" else "Engineer"
        fill(page, {"User name": name, "Role": role, **passwords})
        click(page, "Save")


def _define(page):
    click(page, "New part")
    identity = {"Part number": "FW-100/B", "Revision": "C", "Name": "Flywheel 飞轮"}
    fill(page, identity | {"Material": "Grey iron", "Minimum tensile strength": 207})
    click(page, "Save")
    page.wait_for_url("**/parts/1")
    part_url = page.url
    click(page, "Add an application")
    speeds = {"Rated speed": "2,500", "Greatest overspeed": 3000}
    fill(page, {"Engine": "D4", **speeds, "Governor or speed limiter fitted": "Yes"})
    click(page, "Save")
    expect(page.get_by_label("Verdict")).to_contain_text("Incomplete")
    return part_url


def _test_wheel(page, serial, speed_rpm, tensile_mpa):
    fill(page, {"Serial": serial})
    click(page, "Save")
    fill(page.locator("#spin-tests-form"), {"Outcome": "Burst", "Speed": speed_rpm})
    click(page, "Save the spin test")
    expect(page.get_by_text("The spin test was added.")).to_be_visible()
    bar = {"Label, row 1": "B1", "Location, row 1": "Hub", "Tensile strength, row 1": tensile_mpa}
    fill(page.locator("#tensile-bars-form"), bar)
    click(page, "Save the bars")
    expect(page.get_by_text("The bar was added.")).to_be_visible()
    page.get_by_text("Add hardness readings").click()
    fill(
        page.locator("#hardness-readings-form"), {"Location, row 1": "Rim", "Hardness, row 1": 210}
    )
    click(page, "Save the readings")
    expect(page.get_by_text("The hardness reading was added.")).to_be_visible()
