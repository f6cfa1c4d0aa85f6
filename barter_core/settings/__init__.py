"""`settings.toml`: its keys, their defaults and their validation."""

import datetime as dt
import math
import re
import tomllib
from collections.abc import Callable, Mapping
from contextlib import suppress
from decimal import Decimal
from email.utils import parseaddr
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    SecretStr,
    StrictBool,
    StrictInt,
    StringConstraints,
    ValidationError,
    model_validator,
)

from barter_core.errors import Problem, Refused
from barter_core.identity.banking import bic_fault, iban_form_fault, iso_decimals, on_a_weekday
from barter_core.identity.identifiers import is_address
from barter_core.quantities.scales import (
    MAX_AMOUNT_MINOR,
    MAX_CURRENCY_DECIMALS,
    MAX_TOTAL_MINOR,
    MAX_WEIGHT,
    to_scaled,
)
from barter_core.settings.files import FileFormat, Layout
from barter_core.settings.slips import explained, strays

SETTINGS_FILE = "settings.toml"
MAX_DAYS = 36_500  # a century either way, so that the night plus this many is still a date


def _known_time_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(f"{name!r} is not a time zone such as Europe/Berlin") from None
    return name


def _one_address(text: str) -> str:
    if not text.isprintable() or not is_address(parseaddr(text)[1]):
        raise ValueError("not an address such as clearing@valley.example")
    return text


def _a_fee_rate(given: object) -> object:
    with suppress(ArithmeticError):
        if 0 <= Decimal(str(given)) < 1:
            return given
    raise ValueError('a rate is a share below 1, such as "0.0011" for 0.11%')


def _without_fault(fault_of: Callable[[str], str], text: str) -> str:
    if fault := fault_of(text):
        raise ValueError(f"it is {fault}")
    return text


Currency = Annotated[str, StringConstraints(strip_whitespace=True, to_upper=True, min_length=1)]
Weight = Annotated[Decimal, Field(ge=0, le=MAX_WEIGHT, decimal_places=2)]
Share = Annotated[Decimal, Field(ge=0, le=1)]
Rate = Annotated[Decimal, Field(gt=0, lt=10**9, decimal_places=9)]
Sum = Annotated[Decimal, Field(ge=0, lt=10**10, decimal_places=MAX_CURRENCY_DECIMALS)]
Amounts = dict[Currency, Annotated[Decimal, Field(ge=0)]]
Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
Port = Annotated[StrictInt, Field(ge=1, le=65535)]
AccountCode = Annotated[Text, Field(coerce_numbers_to_str=True)]
Purpose = Literal[
    "clearing",
    "receivables",
    "payables",
    "sales",
    "purchases",
    "cash",
    "rounding",
    "output_tax",
    "input_tax",
    "credit",
    "fees",
    "written_off",
]


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class AccountCodes(_Section):
    """The journal's account codes."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    clearing: Text = "clearing"
    receivables: Text = "receivables"
    payables: Text = "payables"
    sales: Text = "sales"
    purchases: Text = "purchases"
    cash: Text = "cash"
    rounding: Text = "rounding"
    output_tax: Text = "output_tax"
    input_tax: Text = "input_tax"
    credit: Text = "credit"
    fees: Text = "fees"
    written_off: Text = "written_off"


class Fees(_Section):
    """What the operator charges each member for a plan. The amounts apply in every currency."""

    rate: Annotated[Decimal, Field(decimal_places=9), BeforeValidator(_a_fee_rate)] = Decimal(0)
    minimum: Sum = Decimal(0)
    free_below: Sum = Decimal(0)


class Operator(_Section):
    """Who runs the market, as the notices and the bank file name it."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    name: Text | None = None
    tax_id: Text | None = None
    iban: Annotated[Text, AfterValidator(partial(_without_fault, iban_form_fault))] | None = None
    bic: Annotated[Text, AfterValidator(partial(_without_fault, bic_fault))] | None = None
    street: Text | None = None
    postcode: Text | None = None
    town: Text | None = None
    country: Text | None = None
    email: Text | None = None
    objection_hours: Annotated[Decimal, Field(ge=0, le=24 * 365)] = Decimal(0)
    payment_days: Annotated[StrictInt, Field(ge=0, le=365)] = 2
    delivery_days: Annotated[StrictInt, Field(ge=0, le=365)] = 7
    collect_first: StrictBool = False

    def object_by(self, published: dt.datetime) -> dt.datetime | None:
        seconds = math.ceil(self.objection_hours * 3600)
        return published + dt.timedelta(seconds=seconds) if seconds else None

    def payment_date(self, night: dt.date) -> dt.date:
        return self._after_objections(night, self.payment_days)

    def delivery_date(self, night: dt.date) -> dt.date:
        return self._after_objections(night, self.delivery_days)

    def _after_objections(self, night: dt.date, days: int) -> dt.date:
        return on_a_weekday(night + dt.timedelta(math.ceil(self.objection_hours / 24) + days))


class Exclude(_Section):
    """Who and what stays out of the plan, after an objection."""

    enterprises: tuple[Text, ...] = ()
    invoices: tuple[Text, ...] = ()


class Operations(_Section):
    """When the night's run starts, and what counts as trouble."""

    run_at: dt.time = dt.time(2, 0)
    time_zone: Annotated[str, AfterValidator(_known_time_zone)] = "UTC"
    first_night: dt.date | None = None
    ready_file: Text | None = None
    quiet_seconds: Annotated[int, Field(ge=0)] = 120
    stale_after_hours: Annotated[int, Field(gt=0)] = 36
    max_shrink_share: Share = Decimal("0.5")
    webhook_url: Annotated[str, StringConstraints(pattern=r"^https?://")] | None = None
    webhook_format: Literal["json", "teams", "discord", "google_chat"] | None = None
    operator_header: Text | None = None  # in which a proxy names who is at the pages
    late_after_minutes: Annotated[int, Field(ge=0, le=1380)] = 60

    def today(self) -> dt.date:
        return dt.datetime.now(ZoneInfo(self.time_zone)).date()

    def due(self, night: dt.date) -> dt.datetime:
        return dt.datetime.combine(night, self.run_at, ZoneInfo(self.time_zone))


class PortalSettings(_Section):
    """The members' pages."""

    url: Annotated[str, StringConstraints(pattern=r"^https?://[^\s?#/]+[^\s?#]*$")]
    port: Port | None = None  # by default two after Dagster's
    host: Text = "127.0.0.1"
    list_days: Annotated[StrictInt, Field(ge=1, le=366)] = 7  # for which an upload takes part


class Mail(_Section):
    """The server that takes the notices."""

    host: Text
    port: Port | None = None  # by default the usual one for the security
    security: Literal["starttls", "tls", "none"] = "starttls"
    sender: Annotated[Text, AfterValidator(_one_address)]
    user: Text | None = None
    password_from: Text | None = None  # the name of an environment variable

    @model_validator(mode="after")
    def _has_both_or_neither(self) -> Self:
        if bool(self.user) != bool(self.password_from):
            raise ValueError("give both user and password_from, or neither")
        return self


class QuerySource(_Section):
    """A query whose rows stand for a file."""

    url: SecretStr | None = None
    url_from: Text | None = None  # the name of an environment variable
    query: Text
    timeout_seconds: Annotated[StrictInt, Field(ge=1, le=86_400)] = 600

    @model_validator(mode="after")
    def _has_one_address(self) -> Self:
        if (self.url is None) == (self.url_from is None):
            raise ValueError("give either url or url_from")
        return self


class DatevClient(_Section):
    """The books into which a member imports its posting batch."""

    consultant: Annotated[StrictInt, Field(ge=1001, le=9_999_999)] = 1001
    client: Annotated[StrictInt, Field(ge=1, le=99_999)] = 1
    first_month: Annotated[StrictInt, Field(ge=1, le=12)] = 1  # of its fiscal year
    account_digits: Annotated[StrictInt, Field(ge=4, le=8)] | None = None


class Settings(_Section):
    alpha: Weight = Decimal(1)
    beta: Weight = Decimal(1)
    default_currency: Currency = "XXX"
    bilateral_first: StrictBool = False
    case_sensitive_ids: StrictBool = False
    max_rejected_share: Share = Decimal("0.05")
    auto_approve: StrictBool = False
    members_only: StrictBool | None = None
    confirmed_by: Literal["debtor", "creditor", "both", "anyone"] | None = None
    due_within_days: Annotated[StrictInt, Field(ge=-MAX_DAYS, le=MAX_DAYS)] | None = None
    on_bad_file: Literal["refuse", "sit_out"] = "refuse"
    stopped_reporting: tuple[Text, ...] = ()
    decimals: dict[Currency, Annotated[int, Field(ge=0, le=MAX_CURRENCY_DECIMALS)]] = {}
    prefer: Literal["oldest", "members"] | None = None
    settlement_currency: Currency | None = None
    max_rate_age_days: Annotated[StrictInt, Field(ge=0, le=MAX_DAYS)] = 45
    confirmed_rates: dict[Currency, Rate] = {}
    net_payments: StrictBool = False
    liquidity_budget: Amounts = {}
    min_delivery: Amounts = {}
    max_cost_share: Annotated[Decimal, Field(ge=0, le=MAX_WEIGHT, decimal_places=4)] | None = None
    freight_paid_by: Literal["buyer", "seller"] = "buyer"
    columns: dict[str, dict[str, Text]] = {}
    formats: dict[str, FileFormat] = {}
    layouts: dict[str, Layout] = {}
    accounts: AccountCodes = AccountCodes()
    own_accounts: dict[Text, dict[Purpose, AccountCode]] = {}  # by enterprise
    datev: dict[Text, DatevClient] = {}  # by enterprise
    operator: Operator = Operator()
    fees: Fees = Fees()
    exclude: Exclude = Exclude()
    operations: Operations = Operations()
    portal: PortalSettings | None = None
    mail: Mail | None = None
    sources: dict[Text, QuerySource] = {}  # by the place that the rows would have as a file

    @property
    def max_cost_share_e4(self) -> int | None:
        return None if self.max_cost_share is None else to_scaled(self.max_cost_share, 4)

    @property
    def credit_currency(self) -> str:
        return self.settlement_currency or self.default_currency

    def decimals_of(self, currency: str) -> int:
        return self.decimals[currency] if currency in self.decimals else iso_decimals(currency)

    def in_minor(self, amounts: Mapping[str, Decimal], currency: str) -> int | None:
        amount = amounts.get(currency)
        return None if amount is None else to_scaled(amount, self.decimals_of(currency))

    def changed(self, **changes: Any) -> "Settings":
        """These settings with some keys replaced, validated afresh."""
        return parse_settings(self.model_dump() | changes)

    def recorded(self) -> dict[str, Any]:
        """What a plan keeps of them. How the service is run is private, and changes no plan."""
        weights = {"alpha": f"{self.alpha:.2f}", "beta": f"{self.beta:.2f}"}
        return (
            self.model_dump(mode="json", exclude={"operations", "portal", "mail", "sources"})
            | weights
        )

    def variables(self) -> dict[str, Any]:
        """The settings as SQL reads them, with `getvariable`."""
        accounts = self.accounts.model_dump()
        own = [[id_, *each] for id_, codes in self.own_accounts.items() for each in codes.items()]
        plain = (
            *("bilateral_first", "default_currency", "members_only", "confirmed_by"),
            *("due_within_days", "on_bad_file", "settlement_currency", "net_payments"),
            *("case_sensitive_ids", "max_rate_age_days"),
        )
        return {name: getattr(self, name) for name in plain} | {
            "alpha_e2": to_scaled(self.alpha, 2),
            "beta_e2": to_scaled(self.beta, 2),
            "max_cost_share_e4": self.max_cost_share_e4,
            "max_total_minor": MAX_TOTAL_MINOR,
            "max_rejected_share": f"{self.max_rejected_share:f}",
            "confirmed_rates": [f"{c} {to_scaled(r, 9)}" for c, r in self.confirmed_rates.items()],
            "budgeted_currencies": list(self.liquidity_budget),
            "min_delivery_currencies": list(self.min_delivery),
            "excluded_enterprises": list(self.exclude.enterprises),
            "excluded_invoices": list(self.exclude.invoices),
            "stopped_reporting": list(self.stopped_reporting),
            "accounts": {"key": [*accounts], "value": [*accounts.values()]},
            "own_accounts": own,
            "datev_clients": list(self.datev),
            "operator_iban": self.operator.iban,
            "operator_bic": self.operator.bic,
            "credit_currency": self.credit_currency,
            "credit_decimals": self.decimals_of(self.credit_currency),
            **{f"fee_{name}_e9": to_scaled(each, 9) for name, each in self.fees},
        }

    @model_validator(mode="after")
    def _amounts_fit_their_currencies(self) -> Self:
        for key in ("liquidity_budget", "min_delivery"):
            amounts = getattr(self, key)
            for currency, amount in amounts.items():
                try:
                    if (
                        amount > MAX_AMOUNT_MINOR
                        or (self.in_minor(amounts, currency) or 0) > MAX_AMOUNT_MINOR
                    ):
                        raise ValueError(f"{amount} is past the largest amount")
                except ValueError as error:
                    raise ValueError(f"{key}.{currency}: {error}") from None
        return self


def load_settings(folder: Path) -> Settings:
    """The folder's settings, or the defaults if it has none."""
    return parse_settings(*_read_settings(folder))


def load_webhook(folder: Path) -> Operations:
    """The settings of the webhook alone, so that a fault in any other can be posted there."""
    section = _read_settings(folder)[0].get("operations")
    given = section.items() if isinstance(section, dict) else ()
    own = {key: value for key, value in given if key in ("webhook_url", "webhook_format")}
    return parse_settings({"operations": own}).operations


def _read_settings(folder: Path) -> tuple[dict[str, Any], str]:
    path = folder / SETTINGS_FILE
    if not path.is_file():
        return {}, ""
    content = path.read_bytes()
    try:
        text = content.decode(
            "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        )
        return tomllib.loads(text, parse_float=Decimal), text
    except UnicodeDecodeError:
        raise Refused(Problem("not UTF-8 text; save it as UTF-8", SETTINGS_FILE)) from None
    except tomllib.TOMLDecodeError as error:
        raise Refused(Problem(f"not valid TOML: {error}", SETTINGS_FILE)) from None


def parse_settings(values: Mapping[str, Any], toml: str | None = None) -> Settings:
    """`toml` is the text that they came from, in which a problem's line is looked up."""
    problems = list(strays(Settings, values))
    try:
        if not problems:
            return Settings.model_validate(values)
    except ValidationError as invalid:
        problems = [explained(Settings, error) for error in invalid.errors()]
    raise Refused(*(_placed(*each, toml) for each in problems))


def _placed(key: str, cause: str, toml: str | None) -> Problem:
    if toml is None:
        return Problem(cause)
    found = key and re.search(rf"^[ \t\[]*\"?{re.escape(key)}\b", toml, re.MULTILINE)
    return Problem(cause, SETTINGS_FILE, toml.count("\n", 0, found.start()) + 1 if found else None)
