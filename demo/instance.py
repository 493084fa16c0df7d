"""A real Home Assistant in a process of its own."""

import asyncio
import errno
import os
import re
import signal
import socket
from contextlib import suppress
from pathlib import Path
from typing import Self

import aiohttp

from .client import Client
from .configuration import HOST, reset_onboarding, write_configuration
from .environments import INSTANCE_PYTHON, process_environment
from .waiting import PATIENCE, until

USERNAME = "demo"
PASSWORD = "demo"

LAUNCHER = Path(__file__).with_name("launcher.py")
# Enough for a first start on a busy machine, with requirements to install.
START_SECONDS = 300.0
STOP_SECONDS = 60.0
LOG_RECORD = re.compile(r"^(?=\d{4}-\d\d-\d\d \d\d:)", re.MULTILINE)
LOG_PROBLEM = re.compile(r"\S+ \S+ (WARNING|ERROR|CRITICAL) ")


class InstanceError(Exception):
    """Home Assistant did not start."""


class Instance:
    """Home Assistant on 127.0.0.1, onboarded. `async with` starts it and stops it.

    The folder, port and token stay the same across restarts. `extra_yaml` is appended to configuration.yaml.
    With `install_requirements`, Home Assistant installs what integrations need into the environment of `python`.
    """

    def __init__(
        self,
        folder: Path,
        *,
        port: int = 0,
        extra_yaml: str = "",
        python: Path = INSTANCE_PYTHON,
        install_requirements: bool = False,
    ) -> None:
        self.folder = folder.resolve()
        self.port = _free_port(port)
        self.url = f"http://{HOST}:{self.port}"
        self.extra_yaml = extra_yaml
        self._command = [str(python), "-P", str(LAUNCHER), "--config", str(self.folder), "--log-no-color"]
        if not install_requirements:
            self._command.append("--skip-pip")
        self._token_file = self.folder / "token"
        self._log_file = self.folder / "output.log"
        self._process: asyncio.subprocess.Process | None = None

    async def __aenter__(self) -> Self:
        await self.start()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.stop()

    @property
    def client(self) -> Client:
        """A client with the owner's long-lived token, which is also in the folder's `token` file."""
        return Client(self.url, self._token_file.read_text())

    @property
    def pid(self) -> int | None:
        """The process ID, or None while it is not running."""
        return self._process.pid if self._process and self._process.returncode is None else None

    @property
    def log(self) -> str:
        """All that Home Assistant has printed in this folder, over every run."""
        return self._log_file.read_text(errors="replace")

    def problems(self, about: str = "probe_drift") -> list[str]:
        """Return the logged warnings and errors that mention `about`, tracebacks included."""
        return [
            record
            for record in LOG_RECORD.split(self.log)
            if LOG_PROBLEM.match(record) and about in record and "has not been tested by Home Assistant" not in record
        ]

    async def start(self) -> None:
        """Start, onboard if this is the first time, and return once every integration is set up."""
        if self.pid is not None:
            raise InstanceError("Home Assistant is already running")
        # Whatever holds the port would otherwise be taken for this instance, and be sent its token.
        _free_port(self.port)
        write_configuration(self.folder, self.port, self.extra_yaml)
        if not self._token_file.exists():
            reset_onboarding(self.folder)
        with self._log_file.open("ab") as log:
            # In its own session, Ctrl-C reaches only us, and one signal reaches all that it has started.
            self._process = await asyncio.create_subprocess_exec(
                *self._command,
                stdin=asyncio.subprocess.PIPE,
                stdout=log,
                stderr=log,
                env=process_environment(),
                start_new_session=True,
            )
        try:
            await until(self._is_serving, bool, "Home Assistant to listen", START_SECONDS)
            if not self._token_file.exists():
                await self._onboard()
            await until(self._is_started, bool, "Home Assistant to start", START_SECONDS)
        except BaseException as error:
            await self.kill()
            error.add_note(f"The end of {self._log_file}:\n{self.log[-3000:]}")
            raise

    async def stop(self) -> None:
        """Shut down in good order, or by force if that takes too long."""
        try:
            if self._process and self.pid is not None:
                self._process.terminate()
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._process.wait(), STOP_SECONDS)
        finally:
            await self.kill()

    async def kill(self) -> None:
        """End it at once with SIGKILL, leaving it no time to save anything."""
        process, self._process = self._process, None
        if process is None:
            return
        # macOS answers with a permission error for a group that holds only ended processes.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
        await process.wait()

    async def restart(self) -> None:
        """Stop and start again."""
        await self.stop()
        await self.start()

    async def wait(self) -> None:
        """Return when Home Assistant has ended. A restart that it makes by itself is no end."""
        if self._process:
            await self._process.wait()

    def _require_process(self) -> None:
        if self.pid is None:
            raise InstanceError("Home Assistant ended while starting")

    async def _is_serving(self) -> bool:
        self._require_process()
        with suppress(aiohttp.ClientError):
            async with aiohttp.request("GET", f"{self.url}/manifest.json") as response:
                return response.ok
        return False

    async def _is_started(self) -> bool:
        self._require_process()
        config = await self.client.request("GET", "/api/config")
        if config["recovery_mode"]:
            raise InstanceError("Home Assistant rejected its configuration")
        return bool(config["state"] == "RUNNING")

    async def _onboard(self) -> None:
        anonymous = Client(self.url)
        client_id = {"client_id": f"{self.url}/"}
        owner = {"name": "Demo", "username": USERNAME, "password": PASSWORD, "language": "en"}
        created = await anonymous.request("POST", "/api/onboarding/users", owner | client_id)
        grant = {"grant_type": "authorization_code", "code": created["auth_code"]}
        session = await anonymous.request("POST", "/auth/token", data=grant | client_id)
        token = await Client(self.url, session["access_token"]).command(
            "auth/long_lived_access_token", client_name="Probe Drift demo", lifespan=3650
        )
        # Tokens are saved after a delay, and this one has to survive a kill.
        await until(self._is_token_saved, bool, "the token to be saved", PATIENCE)
        self._token_file.touch(mode=0o600)
        self._token_file.write_text(token)

    async def _is_token_saved(self) -> bool:
        auth = self.folder / ".storage/auth"
        return auth.exists() and "long_lived_access_token" in auth.read_text()


def _free_port(port: int) -> int:
    """Return the port if nothing listens on it; for 0, any such port."""
    try:
        with socket.create_server((HOST, port)) as server:
            return int(server.getsockname()[1])
    except (OSError, OverflowError) as error:
        in_use = isinstance(error, OSError) and error.errno == errno.EADDRINUSE
        reason = "it is in use; choose another" if in_use else error
        raise InstanceError(f"Cannot listen on port {port}: {reason}") from error
