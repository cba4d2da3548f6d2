"""The values that a config assigns, read and never executed."""

import os
import re
from pathlib import Path
from typing import Any, NamedTuple

from ..base import limits
from ..base.errors import BadFile, Place
from ..base.patterns import pattern
from ..base.text import TextFile
from .lexer import Source, Token
from .syntax import closing, joined, split, statements, text_at

_SCOPES = ("registry", "modules", "manifest")
_CONTROL = ("if", "else", "try", "catch", "finally")
_CONSTANTS = {"true": True, "false": False, "null": None}
_NUMBER = pattern(r"-?\d{1,30}(\.\d+)?([eE][-+]?\d+)?")
_ENV_CALL = pattern(r'(?:env|System\.getenv)\("_*"\)|System\.(?:env|getenv\(\))\["_*"\]')
_ENV_FIELD = pattern(r"System\.(?:env|getenv\(\))\.(\w+)")
_ENV_IN_STRING = pattern(
    r"""\$\{\s*(?:(?:env|System\.getenv)\(\s*['"](\w+)['"]\s*\)|(?:System\.env\.)?([A-Z_][A-Z0-9_]*))\s*\}"""
    r"|\$([A-Z_][A-Z0-9_]*)\b"
)
_SETS_REGISTRY = pattern(r"registry(?<![\w.]registry)\s*(?:\.\s*url\s*=(?!=)|[\[{])")
_PROJECT_DIR = pattern(r"^\$(?:\{\s*(?:projectDir|baseDir)\s*\}|(?:projectDir|baseDir)\b)")


class Unreadable(NamedTuple):
    """A value that only running the config would give."""

    reason: str = "it is computed when Nextflow runs"


class Assignment(NamedTuple):
    key: tuple[str, ...]
    tokens: list[Token]  # of the value
    start: int  # of the statement
    source: Source
    profile: str
    conditional: bool

    @property
    def place(self) -> Place:
        return self.source.file.place(self.start)

    @property
    def text(self) -> str:
        """The value as it was typed."""
        return self.source.text[self.tokens[0].start : self.source.end_of(self.tokens[-1])] if self.tokens else ""

    @property
    def literal(self) -> Any:
        """The value if it is written out in the file, else `Unreadable`."""
        return _value(self.source, self.tokens, use_env=False)

    @property
    def value(self) -> Any:
        """Like `literal`, with environment variables looked up."""
        if self.conditional:
            return Unreadable("it is set only under a condition")
        return _value(self.source, self.tokens, use_env=True)


class Included(NamedTuple):
    """An `includeConfig` of a file that is named by plain text."""

    name: str
    path: Path
    place: Place
    profile: str
    conditional: bool

    @property
    def always(self) -> bool:
        return not self.profile and not self.conditional


class _Context(NamedTuple):
    key: tuple[str, ...] = ()
    conditional: bool = False
    depth: int = 0
    files: tuple[Path, ...] = ()


class Config:
    """One config file, with the files that it includes."""

    def __init__(self, path: Path, project: Path | None = None, scopes: tuple[str, ...] = _SCOPES) -> None:
        """`project` is what `projectDir` stands for, if not this file's folder. Only `scopes` are read."""
        self._scopes = scopes
        # Each alternative starts with a literal, which makes the search many times faster.
        self._signs = [re.compile(rf"{scope}(?<![\w./]{scope})['\"]?\s*[.{{=\[]") for scope in scopes]
        self.assignments: list[Assignment] = []
        self.problems: list[BadFile] = []  # files that might hold settings and could not be read
        self.found: list[Included] = []
        self.missing: list[Included] = []
        self.files: dict[Path, TextFile | None] = {}  # None for one that cannot be read
        self.skipped: list[TextFile] = []  # included files that name none of the scopes, and were not parsed
        self.has_computed_includes = False
        self._folder = project or path.parent
        self._files_read = 0
        if os.path.isfile(path):
            self._read(path, _Context())

    def under(self, *prefix: str) -> list[Assignment]:
        return [found for found in self.assignments if found.key[: len(prefix)] == prefix]

    def last(self, *key: str) -> Assignment | None:
        """The assignment that holds when no profile is chosen."""
        active = [found for found in self.assignments if found.key == key and found.profile in ("", "standard")]
        return active[-1] if active else None

    @property
    def gaps(self) -> list[BadFile]:
        """Each reason why a setting that always holds may have been missed."""
        absent = [
            BadFile(f"the included config {missing.name} is not a file here", "correct the path", missing.place)
            for missing in self.missing
            if missing.always
        ]
        return self.problems + absent

    def _read(self, path: Path, context: _Context) -> None:
        self._files_read += 1
        self.files.setdefault(path, None)
        if path in context.files or self._files_read > limits.CONFIG_FILES:
            message = "includeConfig goes in a circle, or reads too many files"
            self.problems.append(BadFile(message, "remove the include that repeats", Place(path)))
            return
        try:
            file = self.files[path] = TextFile.read(path)
            inside = context.key[:1] in [(scope,) for scope in self._scopes]
            if context.files and not inside and not self._may_matter(file.text):
                self.skipped.append(file)
            else:
                source = Source(file)
                self._block(source, 0, len(source.code), context._replace(files=(*context.files, path)))
                if fault := source.problem:
                    raise fault
        except BadFile as problem:
            self.problems.append(problem)

    def _may_matter(self, text: str) -> bool:
        return "includeConfig" in text or any(sign.search(text) for sign in self._signs)

    def _block(self, source: Source, start: int, end: int, context: _Context) -> None:
        if context.depth > limits.SCRIPT_NESTING:
            raise source.too_deep(start)
        for statement in statements(source.folded(start, end)):
            for index, part in enumerate(split(statement, "else")):
                self._statement(
                    source,
                    part,
                    context._replace(depth=context.depth + 1, conditional=context.conditional or index > 0),
                )

    def _statement(self, source: Source, tokens: list[Token], context: _Context) -> None:
        at = 0
        while at < len(tokens):  # blocks may follow each other on one line
            head = tokens[at].text
            if head == "includeConfig" and text_at(tokens, at + 1) != "=":
                return self._include(source, tokens[at:], context)
            if head in _CONTROL:
                context = context._replace(conditional=True)
                at = closing(tokens, at + 1) + 1 if text_at(tokens, at + 1) == "(" else at + 1
                if text_at(tokens, at) != "{}":
                    continue
                key, after = context.key, at
            else:
                names, after = _dotted(source, tokens, at)
                key = context.key + names
            profile, setting = (key[1], key[2:]) if key[:1] == ("profiles",) and len(key) > 1 else ("", key)
            wanted = bool(setting) and setting[0] in self._scopes
            if text_at(tokens, after) != "{}":
                if wanted and text_at(tokens, after) in ("=", "+="):
                    conditional = context.conditional or tokens[after].text == "+="
                    value, start = tokens[after + 1 :], tokens[at].start
                    self.assignments.append(Assignment(setting, value, start, source, profile, conditional))
                else:
                    self._skip(source, tokens[at:], profile, is_registry=setting[:1] == ("registry",))
                return None
            first, at, brace = at, after + 1, tokens[after].start
            start, end = brace + 1, source.braces[brace]
            may_lead_on = setting in ((), ("profiles",)) and self._may_matter(source.code[start:end])
            # Where brackets do not match, any block may hold what was meant to follow it.
            if wanted or may_lead_on or source.fault or source.code.find("includeConfig", start, end) >= 0:
                self._block(source, start, end, context._replace(key=key))
            else:
                self._skip(source, tokens[first:at], profile)
        return None

    def _skip(self, source: Source, tokens: list[Token], profile: str, is_registry: bool = False) -> None:
        """Pass over code that we do not follow, taking note if it may set the registry."""
        start = tokens[0].start
        if is_registry or _SETS_REGISTRY.search(source.code, start, source.end_of(tokens[-1])):
            self.assignments.append(Assignment(("registry",), [], start, source, profile, conditional=True))

    def _include(self, source: Source, tokens: list[Token], context: _Context) -> None:
        strings = [token.start for token in tokens if token.start in source.strings]
        literal = re.fullmatch(r'includeConfig\(?"_*"\)?', joined(tokens)) is not None
        computed = not literal or any(source.strings[offset].interpolated for offset in strings)
        self.has_computed_includes |= computed
        for offset in strings:
            name = source.content(offset)
            if source.strings[offset].interpolated:
                name = _PROJECT_DIR.sub(lambda _: self._folder.as_posix(), name)
                if "$" in name:
                    continue
            path = Path(os.path.normpath(os.path.join(os.path.dirname(source.file.path), name)))
            profile = context.key[1] if context.key[:1] == ("profiles",) and len(context.key) > 1 else ""
            conditional = context.conditional or not literal or context.key == ("profiles",)
            include = Included(source.content(offset), path, source.file.place(offset), profile, conditional)
            if os.path.isfile(path):
                self.found.append(include)
                self._read(path, context._replace(conditional=context.conditional or not literal))
            elif literal and name != "/dev/null" and "://" not in name:
                self.missing.append(include)


def _dotted(source: Source, tokens: list[Token], at: int) -> tuple[tuple[str, ...], int]:
    """The parts of a key such as `registry.auth.'host'`, and the index after it."""
    names = []
    while at < len(tokens):
        token = tokens[at]
        names.append(source.content(token.start) if token.start in source.strings else token.text)
        at += 1
        if text_at(tokens, at) != ".":
            break
        at += 1
    return tuple(names), at


def _value(source: Source, tokens: list[Token], use_env: bool, depth: int = 0) -> Any:
    if not tokens or depth > 8:
        return Unreadable()
    code = joined(tokens)
    if code in _CONSTANTS:
        return _CONSTANTS[code]
    if number := _NUMBER.fullmatch(code):
        return float(code) if number[1] or number[2] else int(code)
    if len(tokens) == 1 and (string := source.strings.get(tokens[0].start)):
        text = source.content(tokens[0].start)
        if use_env and (string.interpolated or "${" in text):
            return _expand(text)
        return Unreadable() if string.interpolated else text
    if code[0] == "[" and closing(tokens, 0) == len(tokens) - 1:
        parts = split(tokens[1:-1])
        if parts and all(text_at(part, 1) == ":" for part in parts):
            return {_dotted(source, p, 0)[0][0]: _value(source, p[2:], use_env, depth + 1) for p in parts}
        return [_value(source, part, use_env, depth + 1) for part in parts]
    return _from_env(source, tokens, depth) if use_env else Unreadable()


def _from_env(source: Source, tokens: list[Token], depth: int) -> Any:
    code = joined(tokens)
    if _ENV_CALL.fullmatch(code) and tokens[-2].start in source.strings:
        return os.environ.get(source.content(tokens[-2].start))
    if field := _ENV_FIELD.fullmatch(code):
        return os.environ.get(field[1])
    choices = split(tokens, "?:")
    if len(choices) < 2:
        return Unreadable()
    return next(filter(None, (_value(source, choice, True, depth + 1) for choice in choices)), None)


def _expand(text: str) -> str | Unreadable | None:
    """Fill in `${NAME}`. The whole value counts as unset if one of its variables is."""
    if "$" in _ENV_IN_STRING.sub("", text):
        return Unreadable()
    if not all(os.environ.get("".join(groups)) for groups in _ENV_IN_STRING.findall(text)):
        return None
    return _ENV_IN_STRING.sub(lambda match: os.environ["".join(match.groups(""))], text)
