"""Printed lines to the rows of a form."""
