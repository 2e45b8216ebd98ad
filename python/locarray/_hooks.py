"""Gives a hunt's further tests what hooks gave to its first rows after collecting them."""

from types import ModuleType

import pytest

MODIFY = "pytest_collection_modifyitems"
# These apply -k, -m and --deselect.
SELECTING = ("_pytest.mark", "_pytest.main")


def _plugins_not_replayed(config: pytest.Config) -> list[object]:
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


def project_has_collection_hook(config: pytest.Config) -> bool:
    """Whether the project itself has a hook that `replay` will run on further tests."""
    not_replayed = _plugins_not_replayed(config)
    for hook_name in (MODIFY, "pytest_itemcollected"):
        for implementation in getattr(config.hook, hook_name).get_hookimpls():
            plugin = implementation.plugin
            if plugin not in not_replayed and getattr(plugin, "__name__", "") not in SELECTING:
                return True
    return False


def replay(item: pytest.Item, shared_marks: list[pytest.Mark]) -> None:
    """Runs the collection hooks on one further test.

    `shared_marks` are added too, unless a hook has given a mark of that name.
    """
    config = item.config
    before = list(item.own_markers)
    not_replayed = _plugins_not_replayed(config)
    item_collected = config.pluginmanager.subset_hook_caller("pytest_itemcollected", not_replayed)
    item_collected(item=item)
    # A hook deselects the test by taking it out of this list.
    kept = [item]
    modify_items = config.pluginmanager.subset_hook_caller(MODIFY, not_replayed)
    modify_items(session=item.session, config=config, items=kept)
    given = {mark.name for mark in late_marks(item, before)}
    item.own_markers.extend(mark for mark in shared_marks if mark.name not in given)
    item.keywords.update({mark.name: mark for mark in item.own_markers})
    if item not in kept:
        item.add_marker(pytest.mark.skip(reason="locarray asked for it, but it is deselected"))


def late_marks(item: pytest.Item, before: list[pytest.Mark]) -> list[pytest.Mark]:
    """The marks that the test has gained since it had those in `before`."""
    return [mark for mark in item.own_markers if not any(mark is earlier for earlier in before)]
