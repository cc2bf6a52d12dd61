def test_unknown_id_is_a_problem(client):
    response = client.get("/v1/jobs/job_nothing")
    assert response.status_code == 404
    assert response.headers["content-type"] == "application/problem+json"
    assert response.json()["code"] == "job_not_found"
    assert "job_nothing" in response.json()["detail"]
