"""Settings that a pickled fit holds, and that have gained keys since they were first released."""

from typing import Any

from epiphase.base.documents import Document


class Stored(Document):
    """A document whose older pickles take the default of each key that they lack."""

    def __setstate__(self, state: dict[Any, Any]) -> None:
        added = {
            name: field.get_default(call_default_factory=True)
            for name, field in type(self).model_fields.items()
            if name not in state["__dict__"]
        }
        super().__setstate__(state | {"__dict__": state["__dict__"] | added})
