"""Getting into a record: setting it up, logging in, restoring it, and the lock screen."""
