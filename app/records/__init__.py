"""The clinic's record in SQLite; `clinic.Clinic` is the way in."""
