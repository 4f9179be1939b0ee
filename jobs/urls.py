"""Checks the URLs of the stores. No message repeats a URL, as it may hold a password."""

from urllib.parse import urlsplit

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from ..models.errors import InvalidInput

_ESCAPE = "write @, / and # in a password as %40, %2F and %23"


def database_url(text: str | None) -> URL:
    expected = "postgresql://user:password@host:5432/name or sqlite:////path/to/file"
    if not text:
        raise InvalidInput(f"a deployment needs FUZZYFREIGHT_DATABASE_URL too, like {expected}")
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        url = None
    backend = url and url.get_backend_name()
    if url and backend in ("postgres", "postgresql") and "@" not in f"{url.host}{url.database}":
        return url.set(drivername="postgresql+psycopg")
    if url and backend == "sqlite" and url.database not in (None, "", ":memory:"):
        return url.set(drivername="sqlite+pysqlite")
    raise InvalidInput(f"FUZZYFREIGHT_DATABASE_URL must look like {expected}; {_ESCAPE}")


def describe_database(url: URL) -> str:
    if url.get_backend_name() == "sqlite":
        return f"SQLite at {url.database}"
    host = url.host or url.query.get("host", "localhost")
    return f"PostgreSQL at {host}:{url.port or 5432}/{url.database or ''}"


def broker_url(text: str | None) -> tuple[str, str]:
    """The URL as Celery spells it, and a description with no password."""
    expected = "redis://:password@host:6379/0"
    if not text:
        raise InvalidInput(f"a deployment needs FUZZYFREIGHT_REDIS_URL too, like {expected}")
    try:
        url = urlsplit(text)
        if url.scheme in ("unix", "redis+socket") and url.path:
            query = url.query.replace("db=", "virtual_host=")
            return (
                f"redis+socket://{url.netloc}{url.path}{'?' * bool(query)}{query}",
                f"Redis at {url.path}",
            )
        number = url.path.strip("/") or "0"
        if (
            url.scheme in ("redis", "rediss")
            and url.hostname
            and number.isdigit()
            and not url.fragment
        ):
            if url.scheme == "rediss" and "ssl_cert_reqs" not in url.query:
                # kombu's own default accepts any certificate.
                text += f"{'&' if url.query else '?'}ssl_cert_reqs=required"
            return text, f"Redis at {url.hostname}:{url.port or 6379}"
    except ValueError:
        pass
    raise InvalidInput(f"FUZZYFREIGHT_REDIS_URL must look like {expected}; {_ESCAPE}")
