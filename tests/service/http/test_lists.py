import pytest

from tests.service.quotes.steps import hand_set, post_quote


def test_a_second_prefer_header_is_heard(client):
    headers = [("Prefer", "return=minimal"), ("Prefer", "wait=5, Respond-Async; x=1")]
    assert post_quote(client, hand_set(client), headers=headers).status_code == 202


@pytest.mark.parametrize(
    ("lines", "kind"),
    [
        (["text/html", "Text/CSV; charset=utf-8"], "text/csv"),
        (["application/json, text/csv"], "text/csv"),
        (["text/csv;q=0"], "application/json"),
        (["text/csv; q=0.5", "application/json"], "application/json"),
        (["text/csv;q=soon"], "application/json"),
        (["*/*"], "application/json"),
    ],
)
def test_every_accept_header_counts_by_its_weight(client, lines, kind):
    response = client.get("/v1/quotes", headers=[("Accept", line) for line in lines])
    assert response.headers["Content-Type"].startswith(kind)
