"""Adding a source, and mending its address or login."""

from collections.abc import Mapping
from typing import Any, Final, override

import probatio
from homeassistant.config_entries import (
    SOURCE_REAUTH,
    SOURCE_RECONFIGURE,
    SOURCE_USER,
    ConfigEntry,
    ConfigFlow,
    ConfigFlowResult,
    ConfigSubentryFlow,
    FlowType,
    SubentryFlowContext,
)
from homeassistant.const import CONF_ADDRESS, CONF_MODEL, CONF_PASSWORD, CONF_URL, CONF_USERNAME, CONF_VERIFY_SSL
from homeassistant.core import callback
from homeassistant.helpers.aiohttp_client import async_get_clientsession
from homeassistant.helpers.selector import BooleanSelector, TextSelector, TextSelectorConfig, TextSelectorType
from homeassistant.helpers.service_info.zeroconf import ZeroconfServiceInfo
from homeassistant.util.network import is_ip_address
from yarl import URL

from .const import CONF_MAKE, CONF_SERIAL, DOMAIN, SOURCE_ENTITIES, SUBENTRY_PROBE
from .coordinator import connect
from .fleet.settings import shared_options
from .flows.connection import async_is_taken, error_key
from .flows.fields import choice
from .flows.menu import ProbeSubentryFlow
from .flows.options import ProbeDriftOptionsFlow
from .helpers import as_text
from .loggers import (
    DEFAULT_USERNAME,
    AddressError,
    AuthenticationError,
    CertificateError,
    Credentials,
    Identity,
    LoggerError,
    Make,
    base_url,
    detect,
    parse_address,
)

ENTITIES_TITLE: Final = "Sensors"
HTTPS_PORT: Final = 443


class ProbeDriftConfigFlow(ConfigFlow, domain=DOMAIN):
    """Asks for an address, then only for what the logger turns out to need."""

    VERSION = 1

    _url: URL

    def __init__(self) -> None:
        self._make: Make | None = None
        self._address_step = "logger"
        self._typed: dict[str, Any] = {}
        self._login: Credentials | None = None
        self._offer_trust = False
        self._identity = Identity("")

    @staticmethod
    @callback
    @override
    def async_get_options_flow(config_entry: ConfigEntry) -> ProbeDriftOptionsFlow:
        return ProbeDriftOptionsFlow()

    @classmethod
    @callback
    @override
    def async_get_supported_subentry_types(cls, config_entry: ConfigEntry) -> dict[str, type[ConfigSubentryFlow]]:
        return {SUBENTRY_PROBE: ProbeSubentryFlow}

    @override
    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        return self.async_show_menu(step_id="user", menu_options=["logger", "json", "entities"])

    async def async_step_entities(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Add the one entry that reads existing sensors."""
        await self.async_set_unique_id(SOURCE_ENTITIES)
        self._abort_if_unique_id_configured(error="entities_configured")
        return self.async_create_entry(
            title=ENTITIES_TITLE, data={CONF_MAKE: SOURCE_ENTITIES}, options=shared_options(self.hass)
        )

    async def async_step_logger(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Ask for a logger's address."""
        self._make = None
        return await self._async_ask_address("logger", user_input)

    async def async_step_json(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Ask for the address of a JSON document."""
        self._make = Make.JSON
        return await self._async_ask_address("json", user_input)

    async def async_step_make(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Ask for the make of a logger that does not give itself away."""
        if user_input is None:
            schema = probatio.Schema({probatio.Required(CONF_MAKE): choice(Make, CONF_MAKE)})
            return self.async_show_form(step_id="make", data_schema=schema)
        self._make = Make(user_input[CONF_MAKE])
        return await self._async_try()

    async def async_step_login(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Ask for the login that the logger wants."""
        if user_input is None:
            return self._login_form()
        self._login = Credentials(user_input.get(CONF_USERNAME, ""), user_input[CONF_PASSWORD])
        return await self._async_try(from_login=True)

    async def async_step_reauth(self, entry_data: Mapping[str, Any]) -> ConfigFlowResult:
        """Ask for a login that works."""
        self._start_from(entry_data)
        return self._login_form()

    async def async_step_reconfigure(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Ask for the logger's new address."""
        data = self._get_reconfigure_entry().data
        if data[CONF_MAKE] == SOURCE_ENTITIES:
            return self.async_abort(reason="no_address")
        self._start_from(data)
        return await self._async_ask_address("reconfigure", user_input)

    @override
    async def async_step_zeroconf(self, discovery_info: ZeroconfServiceInfo) -> ConfigFlowResult:
        """Offer a Shelly, but only one that has an analog input to read."""
        scheme = "https" if discovery_info.port == HTTPS_PORT else "http"
        self._url = URL.build(scheme=scheme, host=discovery_info.host, port=discovery_info.port)
        self._url = parse_address(str(self._url))[0]
        self._make = Make.SHELLY_GEN2 if discovery_info.type.startswith("_shelly.") else Make.SHELLY_GEN1
        # No login is sent yet. The question about the certificate comes once the owner wants the logger.
        logger = connect(self.hass, self._data() | {CONF_VERIFY_SSL: False})
        try:
            self._identity = await logger.identify()
            if entry := await self.async_set_unique_id(self._unique_id()):
                stored = URL(entry.data.get(CONF_URL, ""))
                # A host name that the owner typed follows the logger by itself. Only the owner changes the scheme.
                if is_ip_address(stored.host or ""):
                    moved = self._url if stored.scheme == scheme == "http" else stored.with_host(discovery_info.host)
                    self._abort_if_unique_id_configured({CONF_URL: str(moved.origin())}, reload_on_update=False)
                return self.async_abort(reason="already_configured")
            usable = any(channel.analog for channel in await logger.list_channels())
        except LoggerError:
            usable = False
        if not usable:
            return self.async_abort(reason="not_a_logger")
        self._typed = {CONF_ADDRESS: str(logger.url)}
        self.context["title_placeholders"] = {"name": self._identity.name}
        return await self.async_step_discovery_confirm()

    async def async_step_discovery_confirm(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Ask whether to add a logger that was found."""
        if user_input is not None:
            return await self._async_try()
        self._set_confirm_only()
        return self.async_show_form(
            step_id="discovery_confirm", description_placeholders={"logger": as_text(self._identity.name)}
        )

    @override
    async def async_on_create_entry(self, result: ConfigFlowResult) -> ConfigFlowResult:
        """Go straight on to the source's first probe."""
        probe_flow = await self.hass.config_entries.subentries.async_init(
            (result["result"].entry_id, SUBENTRY_PROBE), context=SubentryFlowContext(source=SOURCE_USER)
        )
        result["next_flow"] = (FlowType.CONFIG_SUBENTRIES_FLOW, probe_flow["flow_id"])
        return result

    def _start_from(self, data: Mapping[str, Any]) -> None:
        self._make, self._url = Make(data[CONF_MAKE]), URL(data[CONF_URL])
        self._typed = {CONF_ADDRESS: data[CONF_URL], CONF_VERIFY_SSL: data[CONF_VERIFY_SSL]}
        self._offer_trust |= not data[CONF_VERIFY_SSL]

    async def _async_ask_address(self, step_id: str, user_input: dict[str, Any] | None) -> ConfigFlowResult:
        self._address_step = step_id
        if user_input is None:
            return self._address_form()
        self._typed = user_input
        try:
            self._url, self._login = parse_address(user_input[CONF_ADDRESS])
        except AddressError:
            return self._address_form("invalid_address")
        if self._make is not None and self.source != SOURCE_RECONFIGURE:
            return await self._async_try()
        try:
            found = await detect(async_get_clientsession(self.hass), self._url, verify_ssl=self._verify_ssl)
        except LoggerError as err:
            self._offer_trust |= isinstance(err, CertificateError)
            return self._address_form(error_key(err))
        if self.source == SOURCE_RECONFIGURE:
            return await self._async_try_new_address(found)
        self._make = found
        return await (self.async_step_make() if found is None else self._async_try())

    async def _async_try_new_address(self, found: Make | None) -> ConfigFlowResult:
        """Send the stored login only where the same make, or the same host, answers."""
        data = self._get_reconfigure_entry().data
        if found not in (None, self._make) and self._make is not Make.JSON:
            return self._address_form("wrong_device")
        trusted = found is self._make or self._url.origin() == URL(data[CONF_URL]).origin()
        if self._login is None and trusted and CONF_PASSWORD in data:
            self._login = Credentials(data[CONF_USERNAME], data[CONF_PASSWORD])
        return await self._async_try()

    async def _async_try(self, *, from_login: bool = False) -> ConfigFlowResult:
        """Read the logger, then save, or go back to the form that can put the trouble right."""
        form = self._login_form if from_login else self._address_form
        self._identity = Identity("")
        logger = connect(self.hass, self._data())
        try:
            self._identity = await logger.identify()
            channels = await logger.list_channels()
            self._url = logger.url
        except AuthenticationError:
            return self._login_form("invalid_auth" if self._login else None)
        except LoggerError as err:
            self._offer_trust |= isinstance(err, CertificateError)
            return form(error_key(err))
        if not channels:
            return form("no_channels")
        if self.source in (SOURCE_REAUTH, SOURCE_RECONFIGURE):
            entry = self._get_reauth_entry() if self.source == SOURCE_REAUTH else self._get_reconfigure_entry()
            if entry.unique_id not in (None, self._unique_id()):
                return form("wrong_device")
            if await async_is_taken(self.hass, self._data(), entry):
                return self.async_abort(reason="already_configured")
            if entry.data == self._data() or not entry.update_listeners:
                self.hass.config_entries.async_schedule_reload(entry.entry_id)
            return self.async_update_and_abort(entry, data=self._data())
        await self.async_set_unique_id(self._unique_id(), raise_on_progress=False)
        self._abort_if_unique_id_configured()
        if await async_is_taken(self.hass, self._data()):
            return self.async_abort(reason="already_configured")
        return self.async_create_entry(title=self._identity.name, data=self._data(), options=shared_options(self.hass))

    @property
    def _verify_ssl(self) -> bool:
        return bool(self._typed.get(CONF_VERIFY_SSL, True))

    def _unique_id(self) -> str | None:
        return self._identity.serial and f"{self._make}_{self._identity.serial}"

    def _data(self) -> dict[str, Any]:
        assert self._make is not None
        data = {
            CONF_MAKE: self._make.value,
            CONF_URL: str(base_url(self._make, self._url)),
            CONF_VERIFY_SSL: self._verify_ssl,
            CONF_SERIAL: self._identity.serial,
            CONF_MODEL: self._identity.model,
        }
        if self._login:
            data |= {CONF_USERNAME: self._login.username, CONF_PASSWORD: self._login.password}
        return data

    def _address_form(self, error: str | None = None) -> ConfigFlowResult:
        fields: dict[Any, Any] = {probatio.Required(CONF_ADDRESS): TextSelector()}
        if self._offer_trust:
            fields[probatio.Required(CONF_VERIFY_SSL, default=True)] = BooleanSelector()
        return self.async_show_form(
            step_id=self._address_step,
            data_schema=self.add_suggested_values_to_schema(probatio.Schema(fields), self._typed),
            errors={"base": error} if error else None,
            last_step=False,
        )

    def _login_form(self, error: str | None = None) -> ConfigFlowResult:
        assert self._make is not None
        schema = probatio.Schema(
            {
                probatio.Optional(CONF_USERNAME): TextSelector(TextSelectorConfig(autocomplete="username")),
                probatio.Required(CONF_PASSWORD): TextSelector(
                    TextSelectorConfig(type=TextSelectorType.PASSWORD, autocomplete="current-password")
                ),
            }
        )
        username = self._login.username if self._login else DEFAULT_USERNAME[self._make]
        return self.async_show_form(
            step_id="login",
            data_schema=self.add_suggested_values_to_schema(schema, {CONF_USERNAME: username}),
            errors={"base": error} if error else None,
            description_placeholders={"host": as_text(self._url.host or "")},
        )
