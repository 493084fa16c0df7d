import asyncio
import ssl
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec


@pytest.fixture(autouse=True)
async def enable_event_loop_debug(monkeypatch):
    """Replace the plugin's fixture: keep the loop's checks, but do not note a stack for every future and callback.

    The stacks only serve messages, and take over a third of the tests' time.
    """
    monkeypatch.setattr(asyncio.constants, "DEBUG_STACK_DEPTH", 1)
    loop = asyncio.get_running_loop()
    loop.set_debug(True)
    # Futures and callbacks ask this method, while the loop's checks read the flag itself.
    loop.get_debug = lambda: False


@pytest.fixture
def self_signed(tmp_path):
    key, name, now = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=CR6"), datetime.now(UTC)
    certificate = x509.CertificateBuilder(name, name, key.public_key(), 1, now, now + timedelta(days=1))
    pem = serialization.Encoding.PEM
    path = tmp_path / "logger.pem"
    path.write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
        + certificate.sign(key, hashes.SHA256()).public_bytes(pem)
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(path)
    return context
