"""The database: column types, models, transactions and schema upgrades."""
