"""The lock that builds and campaigns hold. It lives in the store, as migration needs it too."""

from olhdb.store.lock import locked

__all__ = ["locked"]
