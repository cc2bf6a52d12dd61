"""Counts the database's own work for a page, which no load on the machine changes."""

from sqlalchemy import event

from degreedesk.service.http.paging import Paging


def work_for_a_page(session, query):
    """SQLite's steps, or the rows that Postgres reads from tables."""
    connection, counted = session.connection(), []
    if connection.dialect.name == "sqlite":
        connection.connection.set_progress_handler(lambda: counted.append(1), 10)
        Paging(5).fetch(session, query)
        connection.connection.set_progress_handler(None, 0)
        return len(counted)
    event.listen(connection, "before_cursor_execute", lambda *sent: counted.append(sent[2:4]), once=True)
    Paging(5).fetch(session, query)
    [(statement, parameters)] = counted
    [plan] = connection.exec_driver_sql(f"EXPLAIN (ANALYZE, FORMAT JSON) {statement}", parameters).scalar()
    return _rows_read(plan["Plan"])


def _rows_read(node):
    own = (node["Actual Rows"] + node.get("Rows Removed by Filter", 0)) * node["Actual Loops"]
    return own * ("Relation Name" in node) + sum(map(_rows_read, node.get("Plans", [])))
