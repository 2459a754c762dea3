"""The Muscles page and its dialogs."""
