"""One answer of a program, at one cost vector, as a certificate in VIPR's format 1.0.

lines  the constraints of a file, of which derived ones are written only when they are used
steps  the steps of our certificates as derivations
text   the file for an answer
"""
