"""The problem document: the JSON-shaped form in which users give a problem."""
