"""Why the store refuses a request."""


class NotFoundError(Exception):
    """No such thing, or it is another owner's: the two must look alike."""


class ConflictError(Exception):
    """Not possible in the present state."""


class StorageFullError(Exception):
    """The owner has stored as much as the limit allows."""


class QueueFullError(Exception):
    """The owner has as many jobs waiting as the limit allows."""
