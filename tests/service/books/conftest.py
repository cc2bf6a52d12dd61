import pytest

from tests.service.books.steps import new_site


@pytest.fixture
def client(make_client):
    return make_client(max_inline_seconds=60)


@pytest.fixture
def sites(client):
    return [new_site(client, place) for place in range(3)]
