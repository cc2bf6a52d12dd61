import pytest


@pytest.mark.parametrize("path", ["/v1/jobs", "/v1/quotes?format=csv", "/v1/jobs/job_x", "/metrics", "/readyz"])
@pytest.mark.parametrize("key", ["right", "wrong"])
def test_no_cache_may_keep_data_or_a_refusal(make_client, path, key):
    headers = make_client(api_keys="right").get(path, headers={"Authorization": f"Bearer {key}"}).headers
    assert (headers["Cache-Control"], headers["X-Content-Type-Options"]) == ("no-store", "nosniff")


def test_pages_allow_nothing_inline_and_scripts_are_asked_for_each_time(client):
    for page in ("/", "/?sheet=x", "/docs"):
        policy = client.get(page).headers["Content-Security-Policy"]
        assert policy.startswith("default-src 'none'; script-src 'self';")
        assert "unsafe" not in policy
    assert client.get("/static/docs/favicon.png").headers["Cache-Control"] == "no-cache"
