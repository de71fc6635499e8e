"""Series solutions on one disc, and the bounds on their errors.

disc     A basis of solutions, expanded at an ordinary or a regular singular centre and summed at the ports.
level    The power of the logarithm in a term. The shift S lowers it by one.
lane     One sequence of integers: the real or imaginary parts of one level of one solution.
moment   A sum of the n(n-1)...(n-i+1) u_n over the terms u_n. The derivatives at the ports come from these.
"""

from diffactor.processes.signals import keeping_handlers

with keeping_handlers():  # loading gmpy2 replaces the handler of SIGFPE
    import gmpy2  # noqa: F401
