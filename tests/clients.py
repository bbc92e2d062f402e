"""Drives the API and the pages as their users do."""

import json
import re
from decimal import Decimal
from html.parser import HTMLParser
from itertools import count

PASSWORD = "spin the wheel"
PEOPLE = {
    "viewer": "viewer",
    "technician": "technician",
    "engineer": "engineer",
    "approver": "engineer",
    "admin": "admin",
}
DAY = "2026-03-01"
PASSING = ((7400, 240), (7250, 232), (7600, 251))


class Api:
    """Acts as the engineer unless given `by`. Answers are checked, and parsed with decimals."""

    def __init__(self, client, tokens):
        self.client, self.tokens, self.numbers = client, tokens, count(1)

    def send(self, method, path, body=None, by="engineer", headers=None, **options):
        token = {"Authorization": f"Bearer {self.tokens.get(by, by)}"} if by else {}
        if body is not None:
            options["json"] = body
        return self.client.open(
            f"/api/v1{path}",
            method=method,
            headers=token | (headers or {}),
            buffered=True,
            **options,
        )

    def call(self, method, path, body=None, status=200, **options):
        response = self.send(method, path, body, **options)
        assert response.status_code == status, response.text
        return json.loads(response.text, parse_float=Decimal)

    def get(self, path, **options):
        return self.call("GET", path, **options)

    def post(self, path, body=None, status=201, **options):
        return self.call("POST", path, body, status, **options)

    def patch(self, path, status=200, by="engineer", **values):
        headers = {"If-Match": self.send("GET", path, by=by).headers["ETag"]}
        body = {"reason": "Corrected."} | values
        return self.call("PATCH", path, body, status, by=by, headers=headers)

    def void(self, path, status=200, reason="Faulty test."):
        return self.post(f"{path}/void", {"reason": reason}, status)

    def part(self, status=201, **values):
        usual = {
            "part_number": f"FW-{next(self.numbers)}",
            "revision": "A",
            "name": "Flywheel",
            "material": "grey-iron",
            "min_tensile_mpa": 207,
        }
        return self.post("/parts", usual | values, status)

    def application(self, part, status=201, **values):
        usual = {
            "engine": "D4",
            "rated_speed_rpm": 2500,
            "max_overspeed_rpm": 3000,
            "governed": True,
        }
        return self.post("/applications", {"part_id": part["id"], **usual, **values}, status)

    def wheel(self, part, status=201, **values):
        usual = {"part_id": part["id"], "serial": f"W{next(self.numbers)}"}
        return self.post("/wheels", usual | values, status)

    def _test(self, path, wheel, values, status):
        return self.post(path, {"wheel_id": wheel["id"], "tested_on": DAY, **values}, status)

    def bar(self, wheel, tensile_mpa=240, status=201, **values):
        usual = {"label": "B1", "location": "hub", "source": "wheel", "tensile_mpa": tensile_mpa}
        return self._test("/tensile-bars", wheel, usual | values, status)

    def spin(self, wheel, speed_rpm=7400, status=201, **values):
        usual = {"outcome": "burst", "speed_rpm": speed_rpm}
        return self._test("/spin-tests", wheel, usual | values, status)

    def hardness(self, wheel, brinell=210, status=201, **values):
        usual = {"location": "hub", "brinell": brinell}
        return self._test("/hardness-readings", wheel, usual | values, status)

    def tested(self, results=PASSING, **part_values):
        """An application of a new part with one burst wheel for each (speed, strength)."""
        part = self.part(**part_values)
        for speed_rpm, tensile_mpa in results:
            wheel = self.wheel(part)
            self.spin(wheel, speed_rpm)
            self.bar(wheel, tensile_mpa)
        return self.application(part)

    def evaluation(self, application):
        return self.get(f"/applications/{application['id']}/evaluation")

    def draft(self, application, **values):
        return self.post("/reports", {"application_id": application["id"], **values})

    def approve(self, report, status=200, by="approver"):
        return self.post(f"/reports/{report['id']}/approve", status=status, by=by)

    def issue(self, application, **values):
        return self.approve(self.draft(application, **values))

    def pdf(self, report):
        response = self.send("GET", f"/reports/{report['id']}/pdf")
        assert response.status_code == 200, response.text
        return response.data


class _Forms(HTMLParser):
    """What a browser would send for each form of a page, untouched."""

    def __init__(self, html):
        super().__init__()
        self.forms, self.open = [], None
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        given = dict(attrs)
        if tag == "form":
            self.forms.append((given, {}))
        elif tag in ("select", "textarea"):
            self.open = (tag, given["name"])
            self.forms[-1][1][given["name"]] = ""
        elif tag == "option" and "selected" in given:
            self.forms[-1][1][self.open[1]] = given["value"]
        elif tag == "input" and "name" in given:
            skipped = given.get("type") in ("checkbox", "radio", "file") and "checked" not in given
            if not skipped:
                self.forms[-1][1][given["name"]] = given.get("value", "")

    def handle_data(self, data):
        if self.open and self.open[0] == "textarea":
            self.forms[-1][1][self.open[1]] += data

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self.open = None


def _form(response, name):
    forms = _Forms(response.text).forms
    return next(form for form in forms if form[1].get("_form") == name)


def form_values(response, name):
    return _form(response, name)[1]


def text_of(response):
    """The words of a page, as a reader sees them."""
    words = []
    parser = HTMLParser()
    parser.handle_data = words.append
    parser.feed(response.text)
    return re.sub(r"\s+", " ", "".join(words))


class Web:
    """A browser without scripts."""

    def __init__(self, client, name=None):
        self.client = client
        if name:
            self.submit("/sign-in", "sign-in", name=name, password=PASSWORD)

    def get(self, path, status=200):
        response = self.client.get(path, follow_redirects=True, buffered=True)
        assert response.status_code == status, text_of(response)
        return response

    def submit(self, page, form, values=None, /, status=200, **more):
        """Fills in a form of a page, given as a path or a response, and follows the redirect."""
        page = self.get(page) if isinstance(page, str) else page
        attributes, data = _form(page, form)
        data |= (values or {}) | more
        path = attributes.get("action") or page.request.full_path
        if attributes.get("method") == "get":
            response = self.client.get(path.partition("?")[0], query_string=data)
        else:
            response = self.client.post(path, data=data, follow_redirects=True, buffered=True)
        assert response.status_code == status, text_of(response)
        return response
