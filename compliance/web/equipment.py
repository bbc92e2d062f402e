"""An instrument's page."""

from flask.typing import ResponseReturnValue
from sqlalchemy import select

from compliance.lab import equipment, records
from compliance.lab.kinds.equipment import CALIBRATIONS, INSTRUMENTS
from compliance.lab.kinds.reports import REPORTS
from compliance.serving.context import db
from compliance.store.models import Calibration
from compliance.web.details import detail, record_page
from compliance.web.lists import pager, paging, sheet_of


@record_page(INSTRUMENTS)
def instrument_page(id: int) -> ResponseReturnValue:
    instrument = records.get(db(), INSTRUMENTS, id)
    newest = select(Calibration).filter_by(instrument_id=id).order_by(Calibration.valid_from.desc())
    reports = pager(equipment.dependent_reports(db(), instrument, paging()))
    return detail(
        INSTRUMENTS,
        instrument,
        "records/instrument.html",
        until=equipment.calibrated_until(db()).get(id),
        calibrations=sheet_of(CALIBRATIONS, db().scalars(newest).all(), without="instrument_id"),
        reports=sheet_of(REPORTS, reports.items),
        pager=reports,
    )
