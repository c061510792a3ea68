"""Several views in one tab, of which only the chosen one computes."""

from dash import html

from fracdash.web.kit.widget import Children, Widget


def views(path: str, label: str, **named: tuple[str, Children]) -> Widget:
    """Each keyword is a value of `path`, with its title and its content."""
    return Widget(
        "Views",
        [html.Div(content, className="stack") for _, content in named.values()],
        path=path,
        label=label,
        choices=[{"value": value, "label": title} for value, (title, _) in named.items()],
    )
