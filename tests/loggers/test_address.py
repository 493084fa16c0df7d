import random

import pytest
from yarl import URL

from custom_components.probe_drift.loggers import AddressError, Credentials, Make, base_url, parse_address


@pytest.mark.parametrize(
    ("typed", "url"),
    [
        ("pond", "http://pond"),
        ("  Pond.Local \n", "http://pond.local"),
        ("pond_logger.local.", "http://pond_logger.local."),
        ("192.0.2.7", "http://192.0.2.7"),
        ("192.0.2.7:8080", "http://192.0.2.7:8080"),
        ("pond:80", "http://pond"),
        ("//pond", "http://pond"),
        ("HTTPS://pond:443/#/dashboard", "https://pond/"),
        ("<http://pond/a b.json?x=1>", "http://pond/a%20b.json?x=1"),
        ('"pond:81/data.json"', "http://pond:81/data.json"),
        ("2001:db8::7", "http://[2001:db8::7]"),
        ("[2001:db8::7]:8080", "http://[2001:db8::7]:8080"),
        ("bäckerteich.example", "http://xn--bckerteich-q5a.example"),
    ],
)
def test_usual_forms(typed, url):
    assert parse_address(typed) == (URL(url), None)


@pytest.mark.parametrize(
    ("typed", "login"),
    [
        ("http://admin:p%40ss@pond", ("admin", "p@ss")),
        ("admin:p@ss@pond", ("admin", "p@ss")),
        (":secret@pond", ("", "secret")),
    ],
)
def test_a_login_is_taken_out_of_the_address(typed, login):
    assert parse_address(typed) == (URL("http://pond"), Credentials(*login))


@pytest.mark.parametrize(
    "typed",
    [
        *("", " ", "http://", "http:/pond", "my pond", "pond..local", "pond\r\nHost: x", "x" * 3000, "[::1"),
        *("192.0.2", "192.0.2.300", "192.0.2.07", "pond:0", "pond:70000", "pond:eighty"),
        *("ftp://admin:hunter2@pond", "file:///data.json", "admin:hunter2@", "admin:hunter2#1@pond"),
        *("admin:12#hunter2@pond", "admin:12/hunter2@pond", "admin:12?hunter2@pond"),
    ],
)
def test_nonsense_is_refused_without_being_quoted(typed):
    with pytest.raises(AddressError) as caught:
        parse_address(typed)
    assert "hunter2" not in str(caught.value)
    assert caught.value.__context__ is None


def test_only_plain_json_keeps_its_path():
    url = URL("http://pond:81/cm?user=admin&password=hunter2")
    assert {make for make in Make if base_url(make, url) != URL("http://pond:81")} == {Make.JSON}
    assert base_url(Make.JSON, url) == url


def test_any_text_is_refused_or_gives_an_address_that_can_be_stored_and_read_back():
    rng = random.Random(1)
    pieces = [
        "http://",
        "https://",
        "pond",
        "1",
        ".",
        ":",
        "::",
        "/",
        "@",
        "[",
        "]",
        "%",
        "?",
        "#",
        "é",
        " ",
        "\\",
        "-",
    ]
    accepted = 0
    for _ in range(5000):
        try:
            url, _ = parse_address("".join(rng.choices(pieces, k=rng.randint(1, 7))))
        except AddressError:
            continue
        accepted += 1
        assert parse_address(str(url.origin())) == (url.origin(), None)
    assert accepted > 100
