"""Each kind of record: its schema, and the rules that hold for it."""
