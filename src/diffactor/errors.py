"""The exceptions that diffactor raises."""


class DiffactorError(Exception):
    """Base of every error that diffactor raises on purpose."""


class InputError(DiffactorError, ValueError):
    """The input is malformed or past a limit. The message names the cause."""


class VerificationError(DiffactorError):
    """A saved result does not hold. The message names the claim that failed."""


class PrecisionError(DiffactorError):
    """The balls were too wide to conclude. Internal: callers answer with more precision."""


class UndecidedError(DiffactorError):
    """The answer could not be proved with bounded work. The message says why."""
