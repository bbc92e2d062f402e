"""Every kind that is a collection in the API, by its resource name."""

from typing import Any

from compliance.lab.kind import Kind
from compliance.lab.kinds.analyses import ANALYSES, SIMILARITIES
from compliance.lab.kinds.applications import APPLICATIONS
from compliance.lab.kinds.attachments import ATTACHMENTS
from compliance.lab.kinds.bars import BARS
from compliance.lab.kinds.equipment import CALIBRATIONS, INSTRUMENTS
from compliance.lab.kinds.hardness import HARDNESS_READINGS
from compliance.lab.kinds.imports import COLUMN_MAPPINGS, IMPORTS
from compliance.lab.kinds.materials import MATERIALS
from compliance.lab.kinds.parts import PARTS, REVIEWS
from compliance.lab.kinds.reports import REPORTS
from compliance.lab.kinds.spin_tests import SPIN_TESTS
from compliance.lab.kinds.tokens import TOKENS
from compliance.lab.kinds.users import USERS
from compliance.lab.kinds.wheels import WHEELS

_ALL: tuple[Kind[Any], ...] = (
    MATERIALS,
    PARTS,
    REVIEWS,
    ANALYSES,
    SIMILARITIES,
    APPLICATIONS,
    WHEELS,
    BARS,
    HARDNESS_READINGS,
    SPIN_TESTS,
    INSTRUMENTS,
    CALIBRATIONS,
    ATTACHMENTS,
    REPORTS,
    IMPORTS,
    COLUMN_MAPPINGS,
    USERS,
    TOKENS,
)
KINDS = {kind.resource: kind for kind in _ALL}
