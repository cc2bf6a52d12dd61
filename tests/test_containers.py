"""What the compose file gives each service, worked out by the rules of the Compose specification."""

import re
import tomllib

import pytest
import yaml

from benchmarks.processes import ROOT
from degreedesk.service.settings import Settings

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
KEYS = {"DEGREEDESK_API_KEYS", "DEGREEDESK_API_KEYS_FILE"}
SETTINGS = {f"DEGREEDESK_{name.upper()}" for name in (*Settings.model_fields, "not_yet_invented")} | KEYS
PASSWORD = {"POSTGRES_PASSWORD": "secret"}


def environment(service, dotenv, shell=None):
    """`env_file` first, then `environment`, in which the shell's variables come before those of .env."""
    known = dotenv | (shell or {})

    def interpolated(found):
        name, rule, otherwise = found.groups()
        if rule == "?" and not known.get(name):
            raise LookupError(otherwise)
        return known.get(name) or otherwise

    reads_dotenv = {"path": ".env", "required": False} in SERVICES[service].get("env_file", [])
    own = SERVICES[service]["environment"].items()
    return (dotenv if reads_dotenv else {}) | {
        name: re.sub(r"\$\{(\w+):([-?])(.*?)\}", interpolated, value) for name, value in own
    }


@pytest.mark.parametrize(("service", "withheld"), [("api", set()), ("worker", KEYS), ("migrate", KEYS)])
def test_every_setting_gets_through_but_the_database_and_keys_that_are_not_needed(service, withheld):
    given = environment(service, dict.fromkeys(SETTINGS, "mine") | PASSWORD)
    assert {name for name in SETTINGS if given.get(name) != "mine"} == {"DEGREEDESK_DATABASE_URL", *withheld}
    assert (given["DEGREEDESK_DATABASE_URL"], given["PGPASSWORD"]) == (
        "postgresql://degreedesk@db/degreedesk",
        "secret",
    )


def test_the_database_gets_none_of_the_settings_and_has_no_default_password():
    assert not environment("db", dict.fromkeys(SETTINGS, "mine") | PASSWORD).keys() & SETTINGS
    for service in SERVICES:
        with pytest.raises(LookupError, match="POSTGRES_PASSWORD"):
            environment(service, {})


@pytest.mark.parametrize("name", sorted(KEYS))
def test_either_kind_of_key_is_enough_and_may_come_from_the_shell(name):
    given = environment("api", {}, PASSWORD | {name: "mine"})
    assert {key: given[key] for key in KEYS if given[key]} == {name: "mine"}


def test_each_service_is_read_only_with_one_place_for_temporary_files():
    for service in SERVICES.values():
        volumes = [volume["target"] for volume in service.get("volumes", []) if isinstance(volume, dict)]
        assert service["read_only"] and [*service["tmpfs"], *volumes].count("/tmp") == 1
    assert "/tmp" not in SERVICES["api"]["tmpfs"]


def test_the_image_is_on_the_python_that_the_pins_are_made_for():
    oldest = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["requires-python"].removeprefix(">=")
    assert re.findall(r"python:([\d.]+)", (ROOT / "Dockerfile").read_text()) == [".".join(oldest.split(".")[:2])]
