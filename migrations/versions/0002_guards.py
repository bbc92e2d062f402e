"""Make the database itself refuse to rewrite history.

SQLite drops a table's triggers when a migration rebuilds it; that migration must make them again.
"""

from alembic import op

revision = "0002"
down_revision = "0001"

NEVER_CHANGED = ("log", "files", "reviews", "analyses", "report_instruments")
NEVER_DELETED = (
    *NEVER_CHANGED,
    "reports",
    "spin_tests",
    "tensile_bars",
    "hardness_readings",
    "calibrations",
    "attachments",
    "similarities",
)
REPORT_CONTENT = (
    "id",
    "created_at",
    "application_id",
    "verdict",
    "basis",
    "fingerprint",
    "author_id",
    "author",
    "sequence",
    "number",
    "approver",
    "issued_at",
    "sha256",
    "signer_fingerprint",
    "verify_token",
    "replaces_id",
    "replacement_reason",
    "snapshot",
)
COLLISIONS = {
    "log": ("id = NEW.id",),
    "files": ("sha256 = NEW.sha256",),
    "reviews": ("id = NEW.id",),
    "analyses": ("id = NEW.id",),
    "reports": (
        *(f"{key} = NEW.{key}" for key in ("id", "sequence", "number", "verify_token")),
        "application_id = NEW.application_id AND status = 'issued' AND NEW.status = 'issued'",
    ),
}


def upgrade() -> None:
    sqlite = op.get_bind().dialect.name == "sqlite"
    if not sqlite:
        op.execute(
            "CREATE OR REPLACE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
            "RAISE EXCEPTION USING MESSAGE = TG_ARGV[0], ERRCODE = 'restrict_violation'; END $$"
        )

    def refuse(table: str, event: str, message: str, when: str = "1 = 1", name: str = "") -> None:
        each = "STATEMENT" if event == "TRUNCATE" else "ROW"
        action = (
            f"BEGIN SELECT RAISE(ABORT, '{message}'); END"
            if sqlite
            else f"EXECUTE FUNCTION refuse('{message}')"
        )
        op.execute(
            f"CREATE TRIGGER {table}_no_{name or event.lower()} BEFORE {event} ON {table} "
            f"FOR EACH {each} WHEN ({when}) {action}"
        )

    for table in NEVER_CHANGED:
        refuse(table, "UPDATE", f"rows of {table} cannot be changed")
    for table in NEVER_DELETED:
        for event in ("DELETE",) if sqlite else ("DELETE", "TRUNCATE"):
            refuse(table, event, f"rows of {table} cannot be deleted")

    differs = "IS NOT" if sqlite else "IS DISTINCT FROM"
    content = " OR ".join(f"NEW.{column} {differs} OLD.{column}" for column in REPORT_CONTENT)
    backwards = "OLD.status = 'withdrawn' OR NEW.status IN ('draft', 'issued')"
    revived = f"NEW.status <> OLD.status AND ({backwards})"
    when = f"OLD.status <> 'draft' AND ({content} OR ({revived}))"
    refuse("reports", "UPDATE", "an issued report cannot be changed", when)

    if sqlite:
        # OR REPLACE removes the row that it collides with, and runs no DELETE trigger.
        for table, collisions in COLLISIONS.items():
            for event in ("INSERT", "UPDATE") if table == "reports" else ("INSERT",):
                other = " AND id <> OLD.id" if event == "UPDATE" else ""
                when = " OR ".join(
                    f"EXISTS (SELECT 1 FROM {table} WHERE {same}{other})" for same in collisions
                )
                message = f"rows of {table} cannot be replaced"
                refuse(table, event, message, when, f"{event.lower()}_or_replace")
