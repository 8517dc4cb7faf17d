"""The workbench's templates and phrases, which stand on those of the reports."""

from pathlib import Path

from jinja2 import PackageLoader
from starlette.requests import Request

from warehouse.reports.pages import SCALE
from warehouse.reports.templates import environment
from warehouse.reports.wording import LANGUAGES, Wording

LANGUAGE_COOKIE = "bonita_language"
_TEMPLATES = PackageLoader("pipelines.web", "templates")
_PHRASES = Path(__file__).with_name("wording.toml")


def render(template: str, **values: object) -> str:
    return environment(_TEMPLATES).get_template(template).render(SCALE | values)


def words_for(request: Request) -> Wording:
    """The phrases in the language that was chosen, or else in the browser's. A Slovak one gets Czech."""
    chosen = request.query_params.get("language") or request.cookies.get(LANGUAGE_COOKIE)
    own = "cs" if request.headers.get("accept-language", "").lower().startswith(("cs", "sk")) else "en"
    return Wording(chosen if chosen in LANGUAGES else own, _PHRASES)
