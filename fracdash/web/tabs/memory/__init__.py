"""Memory: what the order, the operator and the numerical method each do."""

from fracdash.web import kit, slots
from fracdash.web.kit.views import views
from fracdash.web.tabs.memory import methods, operators, orders, picard


@slots.tab("memory", "Memory", order=40)
def layout() -> kit.Children:
    return views(
        "view.memory",
        "Question about memory",
        orders=("Orders", orders.view.place()),
        operators=("Operators", operators.view.place()),
        methods=("Methods", methods.layout()),
        picard=("Picard iteration", picard.view.place()),
    )
