"""Planners' tables. A file becomes grids, a layout finds the parts in them, and those are read.

Wherever a cell could change the problem and its role is unclear, the file is refused.
"""
