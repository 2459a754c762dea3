"""The Vitals page and its four tasks."""
