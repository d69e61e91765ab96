"""Large values as rows of chunks, since neither database takes one of more than a gigabyte."""

from sqlalchemy import Connection, Table, insert, select

_CHUNK_BYTES = 8 * 2**20


def write(connection: Connection, table: Table, content: bytes, **parent: str) -> None:
    for position, start in enumerate(range(0, len(content), _CHUNK_BYTES)):
        connection.execute(
            insert(table), parent | {"position": position, "content": content[start : start + _CHUNK_BYTES]}
        )


def read(connection: Connection, table: Table, **parent: str) -> bytes:
    return b"".join(connection.scalars(select(table.c.content).filter_by(**parent).order_by(table.c.position)))
