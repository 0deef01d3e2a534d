"""Views of an outcome: text, JSON and HTML."""
