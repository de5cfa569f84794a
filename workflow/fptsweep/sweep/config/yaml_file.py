"""A config file as nested dicts, lists and text, with nothing guessed and nothing hidden.

Every scalar stays text, so 1e6, 010 and a sweep named `no` mean what they look like.
"""

import re
from pathlib import Path
from typing import Any

import yaml

from fptsweep.errors import InputError, shown
from fptsweep.model import limits
from fptsweep.text import decoded

_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(limits.MAX_CONFIG_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}.") from None
    if len(data) > limits.MAX_CONFIG_BYTES:
        raise InputError(
            f"is larger than the limit of {limits.MAX_CONFIG_BYTES:,} bytes. Use ranges for long lists."
        )
    return decoded(data)


def load(text: str) -> Any:
    # Text pasted from a page or a word processor has no-break spaces.
    text = re.sub(r"(?m)^[ \xa0]+|(?<=[:,-])\xa0", lambda match: " " * len(match[0]), text)
    try:
        _check_depth(text)
        documents = [node for node in yaml.compose_all(text, Loader=_Loader) if node.value]
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        if "nesting depth" in str(error.problem):
            raise _too_deep(mark.line if mark else 0) from None
        raise InputError(
            f"line {mark.line + 1 if mark else 1}: not valid YAML: {error.problem}. Check the "
            "indentation (spaces, not tabs), the brackets and the quotes."
        ) from None
    except yaml.YAMLError as error:
        raise InputError(f"not valid YAML: {str(error).splitlines()[0]}.") from None
    if len(documents) > 1:
        raise InputError("holds several YAML documents. Remove the --- between them.")
    return _Builder().build(documents[0], 0) if documents else None


def _too_deep(line: int) -> InputError:
    return InputError(
        f"line {line + 1}: nested deeper than the limit of {limits.MAX_CONFIG_DEPTH}. "
        "Look for stray brackets, or an alias inside itself."
    )


def _check_depth(text: str) -> None:
    """Refuse deep nesting before the text is composed, since composing recurses."""
    depth = 0
    for event in yaml.parse(text, Loader=_Loader):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if depth > limits.MAX_CONFIG_DEPTH:
            raise _too_deep(event.start_mark.line if event.start_mark else 0)


class _Builder:
    def __init__(self) -> None:
        self.values = 0

    def build(self, node: yaml.Node, depth: int) -> Any:
        self.values += 1
        if self.values > limits.MAX_CONFIG_VALUES:
            raise InputError(
                f"its aliases expand to more than the limit of {limits.MAX_CONFIG_VALUES:,} "
                "values. Use ranges in place of nested aliases."
            )
        if depth > limits.MAX_CONFIG_DEPTH:
            raise _too_deep(node.start_mark.line)
        if isinstance(node, yaml.ScalarNode):
            return None if node.tag.endswith(":null") else node.value
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, depth + 1) for item in node.value]
        inherited: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key, value in node.value:
            place, content = f"line {key.start_mark.line + 1}", self.build(value, depth + 1)
            if not isinstance(key, yaml.ScalarNode):
                raise InputError(f"{place}: a key must be a plain word.")
            if key.tag.endswith(":merge"):
                for parent in content if isinstance(content, list) else [content]:
                    if not isinstance(parent, dict):
                        raise InputError(f"{place}: << must name a mapping.")
                    inherited = parent | inherited
            elif key.value in own:
                raise InputError(
                    f"{place}: the key {shown(key.value)} is given twice. "
                    "Keep one, with a list if you want both values."
                )
            else:
                own[key.value] = content
        return inherited | own
