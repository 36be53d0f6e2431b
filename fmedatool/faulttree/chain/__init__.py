"""The Markov chain of a whole tree, after Cherfi (2015), chapters 3 and 6.

system -> branches -> states -> probabilities over time
"""
