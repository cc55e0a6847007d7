"""What a table means: its fields, then its delimiter and header, then the roles of its columns."""
