"""The simulation engines.

Both give each person the mark v = λ(s) S(lifespan), where s is the date of birth. The points
(s, v) are then a unit-rate Poisson process on 0 < v < λ(s), and a small mark means a long life.
The engines use the laws of birth and lifespan alone, never the distributions derived from them.
"""
