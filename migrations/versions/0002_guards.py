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


def upgrade() -> None:
    sqlite = op.get_bind().dialect.name == "sqlite"
    if not sqlite:
        op.execute(
            "CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
            "RAISE EXCEPTION USING MESSAGE = TG_ARGV[0], ERRCODE = 'restrict_violation'; END $$"
        )

    def refuse(table: str, event: str, message: str, when: str = "1 = 1") -> None:
        each = "STATEMENT" if event == "TRUNCATE" else "ROW"
        action = (
            f"BEGIN SELECT RAISE(ABORT, '{message}'); END"
            if sqlite
            else f"EXECUTE FUNCTION refuse('{message}')"
        )
        op.execute(
            f"CREATE TRIGGER {table}_no_{event.lower()} BEFORE {event} ON {table} "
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
        # INSERT OR REPLACE removes the old row without running its DELETE trigger.
        for table, key in (("log", "id"), ("files", "sha256"), ("reports", "id")):
            when = f"EXISTS (SELECT 1 FROM {table} WHERE {key} = NEW.{key})"
            refuse(table, "INSERT", f"rows of {table} cannot be replaced", when)
