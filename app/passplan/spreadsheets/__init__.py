"""Reads .xlsx, .ods and .xls files, in a process of its own.

Calamine lays out the whole rectangle between a sheet's corners, and aborts if that does not fit in memory.
A file of 2 KB can ask for 500 GB. So the reading is done by `python -m passplan.spreadsheets`, under a memory
limit. This package imports nothing else of ours, which lets that process start quickly.
"""
