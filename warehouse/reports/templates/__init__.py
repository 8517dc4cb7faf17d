"""Pages. In HTML, every value is escaped unless a template says otherwise."""

from functools import cache

from jinja2 import BaseLoader, ChoiceLoader, Environment, PackageLoader, StrictUndefined, select_autoescape


@cache
def environment(*other_templates: BaseLoader) -> Environment:
    """The reports' templates, after any others, which may include them."""
    loader = ChoiceLoader([*other_templates, PackageLoader("warehouse.reports", "templates")])
    return Environment(
        loader=loader, autoescape=select_autoescape(), undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )


def render(name: str, **values: object) -> str:
    return environment().get_template(name).render(values)
