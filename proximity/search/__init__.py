"""What all searches for an integer optimum share.

pipeline       one run, from scaling the rows to asking the conditions of the proof
incumbent      the best point so far, the bounds, and the proof that ends the searches
scheduler      how searches take turns
proof_builder  puts the steps of a certificate together
"""
