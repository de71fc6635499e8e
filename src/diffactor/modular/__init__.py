"""Work modulo primes: reduction, approximant bases and lifting."""
