"""Views that draw the values they are given and emit signals: no database, no device."""
