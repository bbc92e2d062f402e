"""Create the tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
SORTED_TEXT = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    op.create_table(
        "column_mappings",
        sa.Column("id", ID, nullable=False),
        sa.Column("version", ID, nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("columns", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_column_mappings"),
        sa.UniqueConstraint("kind", "name", name="uq_column_mappings_kind_name"),
    )
    op.create_table(
        "files",
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("sha256", name="pk_files"),
    )
    op.create_table(
        "instruments",
        sa.Column("id", ID, nullable=False),
        sa.Column("version", ID, nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("name_key", sa.Text(), nullable=False),
        sa.Column("serial", sa.Text(), nullable=True),
        sa.Column("in_service", sa.Boolean(), nullable=False),
        sa.Column("notes", sa.Text(), nullable=True),
        sa.CheckConstraint(
            "kind IN ('spin_rig', 'tensile_machine', 'hardness_tester')",
            name=op.f("ck_instruments_kind_known"),
        ),
        sa.PrimaryKeyConstraint("id", name="pk_instruments"),
        sa.UniqueConstraint("name_key", name="uq_instruments_name_key"),
    )
    op.create_table(
        "log",
        sa.Column("id", ID, autoincrement=False, nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.Column("actor", sa.Text(), nullable=False),
        sa.Column("resource", sa.Text(), nullable=False),
        sa.Column("record_id", ID, nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("before", sa.Text(), nullable=True),
        sa.Column("after", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.Column("hash", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_log"),
    )
    op.create_index("ix_log_action_id", "log", ["action", "id"])
    op.create_index("ix_log_actor_id", "log", ["actor", "id"])
    op.create_index("ix_log_at", "log", ["at"])
    op.create_index("ix_log_resource_id", "log", ["resource", "id"])
    op.create_index("ix_log_resource_record_id_id", "log", ["resource", "record_id", "id"])
    op.create_table(
        "materials",
        sa.Column("id", ID, nullable=False),
        sa.Column("version", ID, nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("behaviour", sa.Text(), nullable=False),
        sa.Column("density_kg_m3", sa.Text(), nullable=False),
        sa.Column("modulus_gpa", sa.Text(), nullable=False),
        sa.Column("poisson", sa.Text(), nullable=False),
        sa.Column("tensile_mpa", sa.Text(), nullable=False),
        sa.Column("radial_modulus_gpa", sa.Text(), nullable=True),
        sa.Column("radial_tensile_mpa", sa.Text(), nullable=True),
        sa.Column("transverse_poisson", sa.Text(), nullable=True),
        sa.Column("source", sa.Text(), nullable=False),
        sa.CheckConstraint(
            "behaviour IN ('brittle', 'ductile', 'composite')",
            name=op.f("ck_materials_behaviour_known"),
        ),
        sa.CheckConstraint(
            "CAST(density_kg_m3 AS NUMERIC) > 0", name=op.f("ck_materials_density_kg_m3_positive")
        ),
        sa.CheckConstraint(
            "CAST(modulus_gpa AS NUMERIC) > 0", name=op.f("ck_materials_modulus_gpa_positive")
        ),
        sa.CheckConstraint(
            "CAST(tensile_mpa AS NUMERIC) > 0", name=op.f("ck_materials_tensile_mpa_positive")
        ),
        sa.PrimaryKeyConstraint("id", name="pk_materials"),
        sa.UniqueConstraint("key", name="uq_materials_key"),
    )
    op.create_table(
        "password_attempts",
        sa.Column("id", ID, nullable=False),
        sa.Column("name_key", sa.Text(), nullable=False),
        sa.Column("address", sa.Text(), nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_password_attempts"),
    )
    op.create_index("ix_password_attempts_address", "password_attempts", ["address"])
    op.create_index("ix_password_attempts_at", "password_attempts", ["at"])
    op.create_index("ix_password_attempts_name_key", "password_attempts", ["name_key"])
    op.create_table(
        "search_terms",
        sa.Column("resource", SORTED_TEXT, nullable=False),
        sa.Column("term", SORTED_TEXT, nullable=False),
        sa.Column("record_id", ID, nullable=False),
        sa.PrimaryKeyConstraint("resource", "term", "record_id", name="pk_search_terms"),
    )
    op.create_index(
        "ix_search_terms_record_id_resource_term", "search_terms", ["record_id", "resource", "term"]
    )
    op.create_table(
        "users",
        sa.Column("id", ID, nullable=False),
        sa.Column("version", ID, nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("name_key", sa.Text(), nullable=False),
        sa.Column("full_name", sa.Text(), nullable=True),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("active", sa.Boolean(), nullable=False),
        sa.Column("units", sa.Text(), nullable=False),
        sa.Column("password_hash", sa.Text(), nullable=True),
        sa.CheckConstraint(
            "role IN ('viewer', 'technician', 'engineer', 'admin')",
            name=op.f("ck_users_role_known"),
        ),
        sa.PrimaryKeyConstraint("id", name="pk_users"),
        sa.UniqueConstraint("name_key", name="uq_users_name_key"),
    )
    op.create_table(
        "calibrations",
        sa.Column("id", ID, nullable=False),
        sa.Column("version", ID, nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("instrument_id", ID, nullable=False),
        sa.Column("certificate", sa.Text(), nullable=False),
        sa.Column("issuer", sa.Text(), nullable=True),
        sa.Column("valid_from", sa.Date(), nullable=False),
        sa.Column("valid_until", sa.Date(), nullable=False),
        sa.Column("uncertainty_percent", sa.Text(), nullable=True),
        sa.Column("coverage_factor", sa.Text(), nullable=False),
        sa.Column("void_reason", sa.Text(), nullable=True),
        sa.CheckConstraint(
            "CAST(coverage_factor AS NUMERIC) > 0",
            name=op.f("ck_calibrations_coverage_factor_positive"),
        ),
        sa.CheckConstraint(
            "CAST(uncertainty_percent AS NUMERIC) > 0",
            name=op.f("ck_calibrations_uncertainty_percent_positive"),
        ),
        sa.CheckConstraint("valid_from <= valid_until", name=op.f("ck_calibrations_period")),
        sa.ForeignKeyConstraint(
            ["instrument_id"], ["instruments.id"], name="fk_calibrations_instrument_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_calibrations"),
    )
    op.create_index("ix_calibrations_instrument_id", "calibrations", ["instrument_id"])
    op.create_table(
        "held",
        sa.Column("token", sa.Text(), nullable=False),
        sa.Column("user_id", ID, nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_held_user_id"),
        sa.PrimaryKeyConstraint("token", name="pk_held"),
    )
    op.create_index("ix_held_at", "held", ["at"])
    op.create_table(
        "idempotency_keys",
        sa.Column("user_id", ID, nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("request_hash", sa.Text(), nullable=False),
        sa.Column("answer", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_idempotency_keys_user_id"),
        sa.PrimaryKeyConstraint("user_id", "key", name="pk_idempotency_keys"),
    )
    op.create_table(
        "imports",
        sa.Column("id", ID, nullable=False),
        sa.Column("version", ID, nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("filename", sa.Text(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("added", ID, nullable=False),
        sa.Column("skipped", ID, nullable=False),
        sa.ForeignKeyConstraint(["sha256"], ["files.sha256"], name="fk_imports_sha256"),
        sa.PrimaryKeyConstraint("id", name="pk_imports"),
    )
    op.create_index("ix_imports_sha256", "imports", ["sha256"])
    op.create_table(
        "lab",
        sa.Column("id", ID, nullable=False),
        sa.Column("version", ID, nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("address", sa.Text(), nullable=True),
        sa.Column("place_of_test", sa.Text(), nullable=True),
        sa.Column("logo_sha256", sa.Text(), nullable=True),
        sa.Column("public_url", sa.Text(), nullable=True),
        sa.Column("time_zone", sa.Text(), nullable=False),
        sa.Column("report_prefix", sa.Text(), nullable=False),
        sa.Column("paper", sa.Text(), nullable=False),
        sa.Column("units", sa.Text(), nullable=False),
        sa.Column("synthetic", sa.Boolean(), nullable=False),
        sa.Column("bar_rule", sa.Text(), nullable=False),
        sa.Column("decision_rule", sa.Text(), nullable=False),
        sa.Column("calibration_blocks_issue", sa.Boolean(), nullable=False),
        sa.Column("second_person_approves", sa.Boolean(), nullable=False),
        sa.Column("reference_bursts", ID, nullable=False),
        sa.Column("diameter_within_percent", sa.Text(), nullable=False),
        sa.Column("scatter_within_percent", sa.Text(), nullable=False),
        sa.Column("prediction_within_percent", sa.Text(), nullable=False),
        sa.Column("evaluated_by", sa.Text(), nullable=True),
        sa.Column("setup_token_hash", sa.Text(), nullable=True),
        sa.Column("keys_hash", sa.Text(), nullable=True),
        sa.CheckConstraint("bar_rule IN ('highest', 'mean')", name=op.f("ck_lab_bar_rule_known")),
        sa.CheckConstraint(
            "decision_rule IN ('simple', 'guard_band')", name=op.f("ck_lab_decision_rule_known")
        ),
        sa.CheckConstraint("id = 1", name=op.f("ck_lab_single")),
        sa.ForeignKeyConstraint(["logo_sha256"], ["files.sha256"], name="fk_lab_logo_sha256"),
        sa.PrimaryKeyConstraint("id", name="pk_lab"),
    )
    op.create_table(
        "parts",
        sa.Column("id", ID, nullable=False),
        sa.Column("version", ID, nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("part_number", sa.Text(), nullable=False),
        sa.Column("revision", sa.Text(), nullable=False),
        sa.Column("part_number_key", sa.Text(), nullable=False),
        sa.Column("revision_key", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("material", sa.Text(), nullable=False),
        sa.Column("min_tensile_mpa", sa.Text(), nullable=False),
        sa.Column("wheels_required", ID, nullable=False),
        sa.Column("housing", sa.Text(), nullable=True),
        sa.Column("drawing", sa.Text(), nullable=True),
        sa.Column("profile", sa.Text(), nullable=True),
        sa.Column("hardness_min_brinell", sa.Text(), nullable=True),
        sa.Column("hardness_max_brinell", sa.Text(), nullable=True),
        sa.Column("critical_areas", sa.Text(), nullable=False),
        sa.Column("heat_treatment", sa.Text(), nullable=True),
        sa.Column("casting_process", sa.Text(), nullable=True),
        sa.Column("supplier", sa.Text(), nullable=True),
        sa.Column("ring_gear", sa.Text(), nullable=True),
        sa.Column("external_id", sa.Text(), nullable=True),
        sa.Column("notes", sa.Text(), nullable=True),
        sa.Column("geometry", sa.Text(), nullable=True),
        sa.Column("unreviewed_changes", sa.Text(), nullable=False),
        sa.Column("covered_rpm", sa.Text(), nullable=True),
        sa.Column("typed", sa.Text(), nullable=False),
        sa.CheckConstraint(
            "housing IN ('6', '5', '4', '3', '2', '1', '1/2', '0', '00', 'other')",
            name=op.f("ck_parts_housing_known"),
        ),
        sa.CheckConstraint(
            "CAST(min_tensile_mpa AS NUMERIC) > 0", name=op.f("ck_parts_min_tensile_mpa_positive")
        ),
        sa.CheckConstraint(
            "CAST(wheels_required AS NUMERIC) > 0", name=op.f("ck_parts_wheels_required_positive")
        ),
        sa.ForeignKeyConstraint(["material"], ["materials.key"], name="fk_parts_material"),
        sa.PrimaryKeyConstraint("id", name="pk_parts"),
        sa.UniqueConstraint("external_id", name="uq_parts_external_id"),
        sa.UniqueConstraint(
            "part_number_key", "revision_key", name="uq_parts_part_number_key_revision_key"
        ),
    )
    op.create_index("ix_parts_material_id", "parts", ["material", "id"])
    op.create_table(
        "sign_ins",
        sa.Column("secret_hash", sa.Text(), nullable=False),
        sa.Column("user_id", ID, nullable=False),
        sa.Column("expires_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_sign_ins_user_id"),
        sa.PrimaryKeyConstraint("secret_hash", name="pk_sign_ins"),
    )
    op.create_index("ix_sign_ins_user_id", "sign_ins", ["user_id"])
    op.create_table(
        "tokens",
        sa.Column("id", ID, nullable=False),
        sa.Column("version", ID, nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("user_id", ID, nullable=False),
        sa.Column("label", sa.Text(), nullable=False),
        sa.Column("secret_hash", sa.Text(), nullable=False),
        sa.Column("read_only", sa.Boolean(), nullable=False),
        sa.Column("expires_at", sa.DateTime(), nullable=True),
        sa.Column("revoked_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_tokens_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_tokens"),
        sa.UniqueConstraint("secret_hash", name="uq_tokens_secret_hash"),
    )
    op.create_index("ix_tokens_user_id", "tokens", ["user_id"])
    op.create_table(
        "analyses",
        sa.Column("id", ID, nullable=False),
        sa.Column("version", ID, nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("inputs", sa.Text(), nullable=False),
        sa.Column("result", sa.Text(), nullable=False),
        sa.Column("solver_version", sa.Text(), nullable=False),
        sa.Column("profile_hash", sa.Text(), nullable=False),
        sa.Column("model_hash", sa.Text(), nullable=False),
        sa.Column("material", sa.Text(), nullable=False),
        sa.Column("min_tensile_mpa", sa.Text(), nullable=False),
        sa.Column("outside_diameter_mm", sa.Text(), nullable=False),
        sa.Column("by_peak_rpm", sa.Text(), nullable=True),
        sa.Column("by_mean_hoop_rpm", sa.Text(), nullable=False),
        sa.Column("ring_gear_material", sa.Text(), nullable=True),
        sa.Column("factors", sa.Text(), nullable=False),
        sa.Column("analysed_by", sa.Text(), nullable=False),
        sa.Column("part_id", ID, nullable=False),
        sa.ForeignKeyConstraint(["material"], ["materials.key"], name="fk_analyses_material"),
        sa.ForeignKeyConstraint(["part_id"], ["parts.id"], name="fk_analyses_part_id"),
        sa.ForeignKeyConstraint(
            ["ring_gear_material"], ["materials.key"], name="fk_analyses_ring_gear_material"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_analyses"),
    )
    op.create_index("ix_analyses_part_id_id", "analyses", ["part_id", "id"])
    op.create_table(
        "applications",
        sa.Column("id", ID, nullable=False),
        sa.Column("version", ID, nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("engine", sa.Text(), nullable=False),
        sa.Column("customer", sa.Text(), nullable=True),
        sa.Column("rated_speed_rpm", sa.Text(), nullable=False),
        sa.Column("max_overspeed_rpm", sa.Text(), nullable=False),
        sa.Column("governed", sa.Boolean(), nullable=False),
        sa.Column("unapproved_rework", sa.Boolean(), nullable=False),
        sa.Column("unapproved_refacing", sa.Boolean(), nullable=False),
        sa.Column("unapproved_other_use", sa.Boolean(), nullable=False),
        sa.Column("unapproved_transfer", sa.Boolean(), nullable=False),
        sa.Column("external_id", sa.Text(), nullable=True),
        sa.Column("notes", sa.Text(), nullable=True),
        sa.Column("verdict", sa.Text(), nullable=False),
        sa.Column("basis", sa.Text(), nullable=False),
        sa.Column("part_id", ID, nullable=False),
        sa.Column("typed", sa.Text(), nullable=False),
        sa.CheckConstraint(
            "basis IN ('test', 'analysis')", name=op.f("ck_applications_basis_known")
        ),
        sa.CheckConstraint(
            "verdict IN ('qualified', 'not_qualified', 'incomplete', 'not_applicable')",
            name=op.f("ck_applications_verdict_known"),
        ),
        sa.CheckConstraint(
            "CAST(max_overspeed_rpm AS NUMERIC) > 0",
            name=op.f("ck_applications_max_overspeed_rpm_positive"),
        ),
        sa.CheckConstraint(
            "CAST(rated_speed_rpm AS NUMERIC) > 0",
            name=op.f("ck_applications_rated_speed_rpm_positive"),
        ),
        sa.ForeignKeyConstraint(["part_id"], ["parts.id"], name="fk_applications_part_id"),
        sa.PrimaryKeyConstraint("id", name="pk_applications"),
        sa.UniqueConstraint("external_id", name="uq_applications_external_id"),
    )
    op.create_index("ix_applications_part_id_id", "applications", ["part_id", "id"])
    op.create_index("ix_applications_verdict_id", "applications", ["verdict", "id"])
    op.create_table(
        "attachments",
        sa.Column("id", ID, nullable=False),
        sa.Column("version", ID, nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("record_type", sa.Text(), nullable=False),
        sa.Column("record_id", ID, nullable=False),
        sa.Column("part_id", ID, nullable=True),
        sa.Column("filename", sa.Text(), nullable=False),
        sa.Column("media_type", sa.Text(), nullable=False),
        sa.Column("size_bytes", ID, nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("caption", sa.Text(), nullable=True),
        sa.Column("in_report", sa.Boolean(), nullable=False),
        sa.Column("void_reason", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["part_id"], ["parts.id"], name="fk_attachments_part_id"),
        sa.ForeignKeyConstraint(["sha256"], ["files.sha256"], name="fk_attachments_sha256"),
        sa.PrimaryKeyConstraint("id", name="pk_attachments"),
    )
    op.create_index("ix_attachments_part_id", "attachments", ["part_id"])
    op.create_index(
        "ix_attachments_record_type_record_id", "attachments", ["record_type", "record_id"]
    )
    op.create_index("ix_attachments_sha256", "attachments", ["sha256"])
    op.create_table(
        "reviews",
        sa.Column("id", ID, nullable=False),
        sa.Column("version", ID, nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("changes", sa.Text(), nullable=False),
        sa.Column("statement", sa.Text(), nullable=False),
        sa.Column("reviewed_by", sa.Text(), nullable=False),
        sa.Column("part_id", ID, nullable=False),
        sa.ForeignKeyConstraint(["part_id"], ["parts.id"], name="fk_reviews_part_id"),
        sa.PrimaryKeyConstraint("id", name="pk_reviews"),
    )
    op.create_index("ix_reviews_part_id_id", "reviews", ["part_id", "id"])
    op.create_table(
        "wheels",
        sa.Column("id", ID, nullable=False),
        sa.Column("version", ID, nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("serial", sa.Text(), nullable=False),
        sa.Column("serial_key", sa.Text(), nullable=False),
        sa.Column("lot", sa.Text(), nullable=True),
        sa.Column("received_on", sa.Date(), nullable=True),
        sa.Column("condition", sa.Text(), nullable=True),
        sa.Column("notes", sa.Text(), nullable=True),
        sa.Column("needs_bar", sa.Boolean(), nullable=False),
        sa.Column("part_id", ID, nullable=False),
        sa.ForeignKeyConstraint(["part_id"], ["parts.id"], name="fk_wheels_part_id"),
        sa.PrimaryKeyConstraint("id", name="pk_wheels"),
        sa.UniqueConstraint("serial_key", "part_id", name="uq_wheels_serial_key_part_id"),
    )
    op.create_index("ix_wheels_lot", "wheels", ["lot"])
    op.create_index("ix_wheels_needs_bar_id", "wheels", ["needs_bar", "id"])
    op.create_index("ix_wheels_part_id_id", "wheels", ["part_id", "id"])
    op.create_table(
        "hardness_readings",
        sa.Column("id", ID, nullable=False),
        sa.Column("version", ID, nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("location", sa.Text(), nullable=False),
        sa.Column("brinell", sa.Text(), nullable=False),
        sa.Column("roughness_um", sa.Text(), nullable=True),
        sa.Column("wheel_id", ID, nullable=False),
        sa.Column("tested_on", sa.Date(), nullable=False),
        sa.Column("instrument_id", ID, nullable=True),
        sa.Column("outside_lab", sa.Text(), nullable=True),
        sa.Column("notes", sa.Text(), nullable=True),
        sa.Column("typed", sa.Text(), nullable=False),
        sa.Column("void_reason", sa.Text(), nullable=True),
        sa.CheckConstraint(
            "CAST(brinell AS NUMERIC) > 0", name=op.f("ck_hardness_readings_brinell_positive")
        ),
        sa.ForeignKeyConstraint(
            ["instrument_id"], ["instruments.id"], name="fk_hardness_readings_instrument_id"
        ),
        sa.ForeignKeyConstraint(["wheel_id"], ["wheels.id"], name="fk_hardness_readings_wheel_id"),
        sa.PrimaryKeyConstraint("id", name="pk_hardness_readings"),
    )
    op.create_index("ix_hardness_readings_instrument_id", "hardness_readings", ["instrument_id"])
    op.create_index("ix_hardness_readings_wheel_id", "hardness_readings", ["wheel_id"])
    op.create_table(
        "reports",
        sa.Column("id", ID, nullable=False),
        sa.Column("version", ID, nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("application_id", ID, nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("outdated", sa.Boolean(), nullable=False),
        sa.Column("verdict", sa.Text(), nullable=False),
        sa.Column("basis", sa.Text(), nullable=False),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("author_id", ID, nullable=True),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("sequence", ID, nullable=True),
        sa.Column("number", sa.Text(), nullable=True),
        sa.Column("approver", sa.Text(), nullable=True),
        sa.Column("issued_at", sa.DateTime(), nullable=True),
        sa.Column("sha256", sa.Text(), nullable=True),
        sa.Column("signer_fingerprint", sa.Text(), nullable=True),
        sa.Column("verify_token", sa.Text(), nullable=True),
        sa.Column("replaces_id", ID, nullable=True),
        sa.Column("replacement_reason", sa.Text(), nullable=True),
        sa.Column("withdrawal_reason", sa.Text(), nullable=True),
        sa.Column("snapshot", sa.Text(), nullable=False),
        sa.CheckConstraint(
            "status IN ('draft', 'issued', 'superseded', 'withdrawn')",
            name=op.f("ck_reports_status_known"),
        ),
        sa.CheckConstraint(
            "status IN ('draft', 'withdrawn') OR "
            "(number IS NOT NULL AND sha256 IS NOT NULL AND verdict <> 'incomplete')",
            name=op.f("ck_reports_issued_whole"),
        ),
        sa.CheckConstraint(
            "verdict IN ('qualified', 'not_qualified', 'incomplete', 'not_applicable')",
            name=op.f("ck_reports_verdict_known"),
        ),
        sa.ForeignKeyConstraint(
            ["application_id"], ["applications.id"], name="fk_reports_application_id"
        ),
        sa.ForeignKeyConstraint(["author_id"], ["users.id"], name="fk_reports_author_id"),
        sa.ForeignKeyConstraint(["replaces_id"], ["reports.id"], name="fk_reports_replaces_id"),
        sa.ForeignKeyConstraint(["sha256"], ["files.sha256"], name="fk_reports_sha256"),
        sa.PrimaryKeyConstraint("id", name="pk_reports"),
        sa.UniqueConstraint("number", name="uq_reports_number"),
        sa.UniqueConstraint("sequence", name="uq_reports_sequence"),
        sa.UniqueConstraint("verify_token", name="uq_reports_verify_token"),
    )
    op.create_index("ix_reports_application_id", "reports", ["application_id"])
    op.create_index("ix_reports_replaces_id", "reports", ["replaces_id"])
    op.create_index("ix_reports_sha256", "reports", ["sha256"])
    op.create_index("ix_reports_status_id", "reports", ["status", "id"])
    op.create_index("ix_reports_status_outdated_id", "reports", ["status", "outdated", "id"])
    op.create_index("ix_reports_verdict_id", "reports", ["verdict", "id"])
    op.create_index(
        "uq_reports_one_issued",
        "reports",
        ["application_id"],
        unique=True,
        sqlite_where=sa.text("status = 'issued'"),
        postgresql_where=sa.text("status = 'issued'"),
    )
    op.create_table(
        "similarities",
        sa.Column("id", ID, nullable=False),
        sa.Column("version", ID, nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("reference_part_id", ID, nullable=False),
        sa.Column("statement", sa.Text(), nullable=False),
        sa.Column("stated_by", sa.Text(), nullable=False),
        sa.Column("analysis_id", ID, nullable=False),
        sa.Column("reference_analysis_id", ID, nullable=False),
        sa.Column("part_id", ID, nullable=False),
        sa.Column("void_reason", sa.Text(), nullable=True),
        sa.CheckConstraint("part_id <> reference_part_id", name=op.f("ck_similarities_two_parts")),
        sa.ForeignKeyConstraint(
            ["analysis_id"], ["analyses.id"], name="fk_similarities_analysis_id"
        ),
        sa.ForeignKeyConstraint(["part_id"], ["parts.id"], name="fk_similarities_part_id"),
        sa.ForeignKeyConstraint(
            ["reference_analysis_id"], ["analyses.id"], name="fk_similarities_reference_analysis_id"
        ),
        sa.ForeignKeyConstraint(
            ["reference_part_id"], ["parts.id"], name="fk_similarities_reference_part_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_similarities"),
    )
    op.create_index("ix_similarities_part_id_id", "similarities", ["part_id", "id"])
    op.create_index("ix_similarities_reference_part_id", "similarities", ["reference_part_id"])
    op.create_index(
        "uq_similarities_live",
        "similarities",
        ["part_id"],
        unique=True,
        sqlite_where=sa.text("void_reason IS NULL"),
        postgresql_where=sa.text("void_reason IS NULL"),
    )
    op.create_table(
        "spin_tests",
        sa.Column("id", ID, nullable=False),
        sa.Column("version", ID, nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("outcome", sa.Text(), nullable=False),
        sa.Column("speed_rpm", sa.Text(), nullable=False),
        sa.Column("procedure", sa.Text(), nullable=True),
        sa.Column("temperature_c", sa.Text(), nullable=True),
        sa.Column("hold_s", sa.Text(), nullable=True),
        sa.Column("ramp_rpm_s", sa.Text(), nullable=True),
        sa.Column("fracture_origin", sa.Text(), nullable=True),
        sa.Column("trace", sa.Text(), nullable=True),
        sa.Column("import_key", sa.Text(), nullable=True),
        sa.Column("wheel_id", ID, nullable=False),
        sa.Column("tested_on", sa.Date(), nullable=False),
        sa.Column("instrument_id", ID, nullable=True),
        sa.Column("outside_lab", sa.Text(), nullable=True),
        sa.Column("notes", sa.Text(), nullable=True),
        sa.Column("typed", sa.Text(), nullable=False),
        sa.Column("void_reason", sa.Text(), nullable=True),
        sa.CheckConstraint(
            "outcome IN ('burst', 'survived')", name=op.f("ck_spin_tests_outcome_known")
        ),
        sa.CheckConstraint(
            "CAST(speed_rpm AS NUMERIC) > 0", name=op.f("ck_spin_tests_speed_rpm_positive")
        ),
        sa.ForeignKeyConstraint(
            ["instrument_id"], ["instruments.id"], name="fk_spin_tests_instrument_id"
        ),
        sa.ForeignKeyConstraint(["wheel_id"], ["wheels.id"], name="fk_spin_tests_wheel_id"),
        sa.PrimaryKeyConstraint("id", name="pk_spin_tests"),
    )
    op.create_index("ix_spin_tests_import_key", "spin_tests", ["import_key"])
    op.create_index("ix_spin_tests_instrument_id", "spin_tests", ["instrument_id"])
    op.create_index("ix_spin_tests_wheel_id", "spin_tests", ["wheel_id"])
    op.create_index(
        "uq_spin_tests_one_burst",
        "spin_tests",
        ["wheel_id"],
        unique=True,
        sqlite_where=sa.text("outcome = 'burst' AND void_reason IS NULL"),
        postgresql_where=sa.text("outcome = 'burst' AND void_reason IS NULL"),
    )
    op.create_table(
        "tensile_bars",
        sa.Column("id", ID, nullable=False),
        sa.Column("version", ID, nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("label", sa.Text(), nullable=False),
        sa.Column("location", sa.Text(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("tensile_mpa", sa.Text(), nullable=False),
        sa.Column("force_n", sa.Text(), nullable=True),
        sa.Column("area_mm2", sa.Text(), nullable=True),
        sa.Column("diameter_mm", sa.Text(), nullable=True),
        sa.Column("width_mm", sa.Text(), nullable=True),
        sa.Column("thickness_mm", sa.Text(), nullable=True),
        sa.Column("astm_e8", sa.Boolean(), nullable=True),
        sa.Column("import_key", sa.Text(), nullable=True),
        sa.Column("wheel_id", ID, nullable=False),
        sa.Column("tested_on", sa.Date(), nullable=False),
        sa.Column("instrument_id", ID, nullable=True),
        sa.Column("outside_lab", sa.Text(), nullable=True),
        sa.Column("notes", sa.Text(), nullable=True),
        sa.Column("typed", sa.Text(), nullable=False),
        sa.Column("void_reason", sa.Text(), nullable=True),
        sa.CheckConstraint(
            "source IN ('wheel', 'separately_poured')", name=op.f("ck_tensile_bars_source_known")
        ),
        sa.CheckConstraint(
            "CAST(tensile_mpa AS NUMERIC) > 0", name=op.f("ck_tensile_bars_tensile_mpa_positive")
        ),
        sa.ForeignKeyConstraint(
            ["instrument_id"], ["instruments.id"], name="fk_tensile_bars_instrument_id"
        ),
        sa.ForeignKeyConstraint(["wheel_id"], ["wheels.id"], name="fk_tensile_bars_wheel_id"),
        sa.PrimaryKeyConstraint("id", name="pk_tensile_bars"),
    )
    op.create_index("ix_tensile_bars_import_key", "tensile_bars", ["import_key"])
    op.create_index("ix_tensile_bars_instrument_id", "tensile_bars", ["instrument_id"])
    op.create_index("ix_tensile_bars_wheel_id", "tensile_bars", ["wheel_id"])
    op.create_table(
        "report_instruments",
        sa.Column("instrument_id", ID, nullable=False),
        sa.Column("report_id", ID, nullable=False),
        sa.ForeignKeyConstraint(
            ["instrument_id"], ["instruments.id"], name="fk_report_instruments_instrument_id"
        ),
        sa.ForeignKeyConstraint(
            ["report_id"], ["reports.id"], name="fk_report_instruments_report_id"
        ),
        sa.PrimaryKeyConstraint("instrument_id", "report_id", name="pk_report_instruments"),
    )
