"""Affine forms in c, and inequalities between them. Nothing here runs an algorithm."""
