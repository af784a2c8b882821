"""An app adds routes, links and demo data by having a module of the agreed name."""

from importlib import import_module
from types import ModuleType

from django.apps import apps
from django.utils.module_loading import module_has_submodule


def app_modules(name: str) -> list[ModuleType]:
    """That module of each of the product's apps, in the order of INSTALLED_APPS."""
    return [
        import_module(f"{app.name}.{name}")
        for app in apps.get_app_configs()
        if app.name.split(".")[0] in ("fleet", "dashboards") and module_has_submodule(app.module, name)
    ]
