"""HTML pages that stand alone: one file, no script, nothing fetched."""

import re
from decimal import Decimal

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from barter_core.reports.amounts import share, with_unit
from barter_core.reports.summary import counted

# Controls, and the marks that would turn the direction of the figures beside a name.
_INVISIBLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


class Templates:
    """A package's templates, which may extend the reports' own."""

    def __init__(self, package: str) -> None:
        self._environment = Environment(
            loader=ChoiceLoader([PackageLoader(each) for each in (package, __package__)]),
            autoescape=True,
            undefined=StrictUndefined,
            finalize=_shown,
            trim_blocks=True,
            lstrip_blocks=True,
            auto_reload=False,
        )
        self._environment.filters |= {each.__name__: each for each in (share, counted, with_unit)}
        self._environment.filters |= {"number": "{:,}".format, "css_text": _css_text}

    def render(self, template: str, **context: object) -> str:
        page = self._environment.get_template(template).render(context)
        return _INVISIBLE.sub("\N{REPLACEMENT CHARACTER}", page)


def _shown(value: object) -> object:
    if isinstance(value, Decimal):
        return f"{value:,f}"
    return "" if value is None else value


def _css_text(text: str) -> str:
    """A currency's code may be any text, and must not end the string that it stands in."""
    return re.sub(r"[^\w ()–-]", "", text)


render = Templates(__package__).render
