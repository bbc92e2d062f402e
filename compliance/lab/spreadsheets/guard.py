"""The apostrophe that keeps a cell's text from being run, or made a number, by a spreadsheet."""

import re

ERROR_VALUE = r"#(?:N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!)"
_AT_RISK = re.compile(
    r"'*(?:[=+\-@＝＋－＠\t\r]"
    rf"|(?:{ERROR_VALUE}"
    r"|0\d+|\d{12,}|\d*[.,]\d*0|\d+(?:\.\d+)?[eE][-+]?\d+"  # It would lose or change digits.
    r"|\d{1,4}[-/:]\d{1,2}|\d{1,2}[-/]\d{4}|\d{1,4}[-/.:]\d{1,2}[-/.:]\d{1,4}"  # Or be a date.
    r")\Z)"
)


def guarded(text: str) -> str:
    return f"'{text}" if _AT_RISK.match(text) else text


def unguarded(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and _AT_RISK.match(cell) else cell
