"""Gives a hunt's further tests what hooks gave to its first rows after collecting them."""

from types import ModuleType

import pytest

MODIFY = "pytest_collection_modifyitems"
# These apply -k, -m and --deselect.
SELECTING = ("_pytest.mark", "_pytest.main")


def _others(config: pytest.Config) -> list[object]:
    """The plugins that are neither the project's own nor selecting.

    They may sort, share out or remember the whole collection, and would take one test for that.
    """
    manager = config.pluginmanager
    installed = [plugin for plugin, _ in manager.list_plugin_distinfo()]

    def is_replayed(plugin: object) -> bool:
        if not isinstance(plugin, ModuleType) or plugin in installed:
            return False
        return plugin.__name__ in SELECTING or not plugin.__name__.startswith("_pytest.")

    return [plugin for plugin in manager.get_plugins() if not is_replayed(plugin)]


def project_has_one(config: pytest.Config) -> bool:
    others = _others(config)
    hooks = (getattr(config.hook, name) for name in (MODIFY, "pytest_itemcollected"))
    plugins = (own.plugin for hook in hooks for own in hook.get_hookimpls())
    return any(
        own not in others and getattr(own, "__name__", "") not in SELECTING for own in plugins
    )


def replay(item: pytest.Item, shared_marks: list[pytest.Mark]) -> None:
    """`shared_marks` are added too, unless a hook has given a mark of that name."""
    config, before, kept = item.config, list(item.own_markers), [item]
    manager, others = config.pluginmanager, _others(config)
    manager.subset_hook_caller("pytest_itemcollected", others)(item=item)
    manager.subset_hook_caller(MODIFY, others)(session=item.session, config=config, items=kept)
    given = {mark.name for mark in late_marks(item, before)}
    item.own_markers.extend(mark for mark in shared_marks if mark.name not in given)
    item.keywords.update({mark.name: mark for mark in item.own_markers})
    if item not in kept:
        item.add_marker(pytest.mark.skip(reason="locarray asked for it, but it is deselected"))


def late_marks(item: pytest.Item, before: list[pytest.Mark]) -> list[pytest.Mark]:
    return [mark for mark in item.own_markers if not any(mark is own for own in before)]
