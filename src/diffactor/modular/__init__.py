"""Work modulo primes: p-curvature, Hermite–Padé approximation and lifting."""
