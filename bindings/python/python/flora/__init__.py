"""Object-oriented logic programming: F-logic, PathLP and Prolog, from Python."""

from flora._engine import Answers, Engine, Program
from flora._errors import Cancelled, CompileError, Error, FloraWarning, Halted, OutOfMemory, Timeout
from flora._explanation import Explanation
from flora._values import Answer, Term, Truth, Variable

__all__ = [
    "Answer",
    "Answers",
    "Cancelled",
    "CompileError",
    "Engine",
    "Error",
    "Explanation",
    "FloraWarning",
    "Halted",
    "OutOfMemory",
    "Program",
    "Term",
    "Timeout",
    "Truth",
    "Variable",
]
