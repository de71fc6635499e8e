"""Child processes, and the lock that keeps threads apart."""
