"""A data folder in one file, and back.

archive.py      the file's format
contents.py     which files it holds
restoring.py    putting them into an empty folder
"""
