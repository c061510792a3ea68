"""Where reports come from. The dialog is in assets/3*-case-*.js, its routes in `features`."""

from fracdash.core.analysis.targets import targets
from fracdash.core.model import Model
from fracdash.core.scenario import Scenario
from fracdash.io import bundled
from fracdash.io.cases import CODE_PAGES
from fracdash.io.cases.limits import MAX_MEGABYTES
from fracdash.web import kit
from fracdash.web.kit import Children, Options, Widget

_FIRST_OFFER = "seir"


def layout(summary: Children, settings: Children) -> Children:
    """A card that takes dropped files, with the reports' `summary` and their `settings`."""
    dialog = kit.dialog("cases", "Load reports", _importer.place())
    return Widget("CaseSources", [summary, settings, dialog], megabytes=MAX_MEGABYTES)


@kit.live_view("cases-importer", source="baseline")
def _importer(scenario: Scenario, options: Options) -> Children:
    """Its lists come when the dialog opens, which keeps them out of the first layout."""
    models = [_offer(bundled.model(name), name) for name in bundled.model_names()]
    models.sort(key=lambda offer: offer["value"] != _FIRST_OFFER)
    current = {
        "label": f"The current one ({scenario.model.title})",
        "hint": "With its rates as they stand on the page.",
    }
    datasets = [
        {
            "dataset": dataset.name,
            "column": column.name,
            "title": dataset.title,
            "label": column.label,
            "notes": [text for text in (dataset.caution, dataset.credit) if text],
        }
        for dataset in bundled.datasets()
        for column in dataset.columns.values()
    ]
    return Widget(
        "CaseImporter",
        models=models,
        current=_offer(scenario.model, "") | current,
        datasets=datasets,
        encodings={"utf-8": "Unicode", **CODE_PAGES},
    )


def _offer(model: Model, value: str) -> dict[str, object]:
    counted = [vars(target) for target in targets(Scenario(model=model))]
    return {"value": value, "label": model.title, "hint": model.description, "targets": counted}
