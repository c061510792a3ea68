"""Modal dialogs. `kit.update({"page.dialog": name})` opens one, and None closes it."""

from fracdash.web.kit.widget import Children, Widget


def dialog(name: str, title: str, *children: Children) -> Widget:
    """Its content is not mounted, and computes nothing, while it is closed."""
    return Widget("Dialog", list(children), name=name, title=title)
