"""What a model's annotations allow at one place in a document."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property, lru_cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

from pydantic import AliasChoices, BaseModel, RootModel
from pydantic.fields import FieldInfo

from processing.text.keys import spellings

T = TypeVar("T")


@dataclass(frozen=True)
class Shape:
    """The alternatives of a type, with unions, aliases and `Annotated` opened."""

    options: tuple[Any, ...]
    _kept: dict[object, Any] = field(default_factory=dict, init=False, repr=False, compare=False)
    """Answers so far. `typing` is slow, and each item of a list asks the same questions."""

    @classmethod
    def of(cls, *annotations: Any) -> "Shape":
        options = tuple(option for each in annotations for option in _opened(each))
        is_model = len(options) == 1 and isinstance(options[0], type(BaseModel))
        return _of_model(options[0]) if is_model else cls(options)

    def _once(self, question: object, answer: Callable[[], T]) -> T:
        if question not in self._kept:
            self._kept[question] = answer()
        kept: T = self._kept[question]
        return kept

    def allows(self, kind: type) -> bool:
        return self._once(kind, lambda: any(_is_a(option, kind) for option in self.options))

    def is_only(self, *kinds: type) -> bool:
        """Whether these kinds are allowed and, None apart, nothing else."""
        options = [option for option in self.options if option is not NoneType]
        return bool(options) and all(any(_is_a(o, kind) for kind in kinds) for o in options)

    @cached_property
    def models(self) -> list[type[BaseModel]]:
        return [option for option in self.options if _is_a(option, BaseModel)]

    @cached_property
    def words(self) -> list[Any]:
        """The values of its literals and enumerations."""
        found: list[Any] = []
        for option in self.options:
            if get_origin(option) is Literal:
                found += get_args(option)
            elif _is_a(option, Enum):
                found += option
        return [word.value if isinstance(word, Enum) else word for word in found]

    @cached_property
    def fields(self) -> dict[str, list[FieldInfo]]:
        """The fields of its models, by the key that is written for them."""
        found: dict[str, list[FieldInfo]] = {}
        for model in self.models:
            for name, info in model.model_fields.items():
                for key in _keys(name, info):
                    found.setdefault(key, []).append(info)
        return found

    @cached_property
    def is_list(self) -> bool:
        return any(map(_is_list, self.options))

    def item(self, index: int) -> "Shape":
        """The shape of a list's item."""
        index = min(index, self._once("longest", self._most_arguments))
        return self._once(("item", index), lambda: self._item(index))

    def _most_arguments(self) -> int:
        """Items from this index on are all alike."""
        return max((len(get_args(option)) for option in self.options), default=0)

    def _item(self, index: int) -> "Shape":
        found: list[Any] = []
        for option in filter(_is_list, self.options):
            arguments = get_args(option) or (Any,)
            is_fixed = get_origin(option) is tuple and arguments[-1] is not ...
            found += arguments[index : index + 1] if is_fixed else arguments[:1]
        return Shape.of(*found)

    def entry(self, key: object) -> "Shape":
        """The shape of the value under a key."""
        if isinstance(key, str) and key in self.fields:
            annotations = (info.annotation for info in self.fields[key])
            return self._once(("entry", key), lambda: Shape.of(*annotations))
        return self._once("values", lambda: self._in_mappings(1))

    def names(self) -> "Shape":
        """The shape of a dict's keys."""
        return self._once("names", lambda: self._in_mappings(0))

    def _in_mappings(self, argument: int) -> "Shape":
        mappings = [get_args(option) for option in self.options if _is_a(option, Mapping)]
        return Shape.of(*(each[argument] if len(each) == 2 else Any for each in mappings))

    def given(self, value: object) -> "Shape":
        """What is left of the alternatives, once the value is seen."""
        if isinstance(value, list | tuple):
            return self
        shape = self._unlisted if self.is_list else self
        if not isinstance(value, Mapping) or len(shape.models) < 2:
            return shape
        fitting = [model for model in shape.models if _selects(value, model)] or shape.models
        options = (o for o in shape.options if o in fitting or o not in shape.models)
        return self._once(("given", *fitting), lambda: Shape(tuple(options)))

    @cached_property
    def _unlisted(self) -> "Shape":
        """A before-validator may take one item for a list of one."""
        others = tuple(option for option in self.options if not _is_list(option))
        return Shape(others + self.item(0).options)


@lru_cache(maxsize=1024)
def _of_model(model: type[BaseModel]) -> Shape:
    return Shape((model,))


def _opened(annotation: Any) -> list[Any]:
    origin = get_origin(annotation)
    if origin is Annotated:
        return _opened(get_args(annotation)[0])
    if origin in (Union, UnionType):
        return [option for member in get_args(annotation) for option in _opened(member)]
    if isinstance(annotation, TypeVar):
        return _opened(annotation.__bound__ or Any)
    if _is_a(annotation, RootModel):
        return _opened(annotation.model_fields["root"].annotation)
    for wrapped in ("__value__", "__supertype__"):  # a `type` statement, or NewType
        if hasattr(annotation, wrapped):
            return _opened(getattr(annotation, wrapped))
    return [NoneType if annotation is None else annotation]


def _is_a(option: Any, kind: type) -> bool:
    origin = get_origin(option) or option
    return isinstance(origin, type) and issubclass(origin, kind)


def _is_list(option: Any) -> bool:
    return _is_a(option, Collection) and not any(_is_a(option, k) for k in (str, bytes, Mapping))


def _keys(name: str, info: FieldInfo) -> list[str]:
    alias = info.validation_alias
    choices = alias.choices if isinstance(alias, AliasChoices) else [alias]
    return [choice for choice in choices if isinstance(choice, str)] or [name]


def _selects(mapping: Mapping[object, object], model: type[BaseModel]) -> bool:
    """Whether no key such as `type: mirror` rules the model out."""
    shape = Shape.of(model)
    for key in shape.fields:
        entry = shape.entry(key)
        if not all(get_origin(option) is Literal for option in entry.options):
            continue
        allowed = {str(word).casefold() for word in entry.words}
        if any(str(mapping[name]).casefold() not in allowed for name in spellings(mapping, key)):
            return False
    return True
