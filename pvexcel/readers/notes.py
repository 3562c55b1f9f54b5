"""What a reader understood, gathered as it goes."""

from dataclasses import dataclass, field

from pvexcel.model.errors import Problem, caution


@dataclass
class Notes:
    lines: list[str] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def say(self, line: str) -> None:
        self.lines.append(line)

    def warn(self, where: str, message: str, remedy: str = "") -> None:
        self.warnings.append(caution(where, message, remedy))
