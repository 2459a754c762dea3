"""The Evaluation page and its dialogs."""
