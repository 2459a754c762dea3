"""Looking after the record from the window: accounts, backups, the audit trail and erasing."""
