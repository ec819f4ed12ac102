"""The version of what the catalog computes from given inputs. A served catalog is computed again when it rises.

Raise it in a release that changes any result, or the layout of a step, a belief, a task's result or `CatalogState`.
Release 0.1.0 counts as 1.
"""

ENGINE_VERSION = 2
