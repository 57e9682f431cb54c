"""Reads other programs' meshes into Parts, joins those, and writes a Gmsh file."""
