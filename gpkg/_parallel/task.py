"""A stream of jobs that share their data, and that can be told to end early."""

from abc import ABC, abstractmethod
from typing import Any, Generic, TypeVar

Job = TypeVar("Job")
Result = TypeVar("Result")


class Task(ABC, Generic[Job, Result]):
    """What workers share. Each worker process has a copy."""

    @abstractmethod
    def run(self, job: Job) -> Result:
        """Do one job."""

    @abstractmethod
    def prepare(self) -> None:
        """Do what every worker would otherwise have to do for itself."""

    @property
    @abstractmethod
    def is_stopped(self) -> bool:
        """Whether the jobs should end now, with what they have."""

    @abstractmethod
    def stop(self) -> None:
        """Make `is_stopped` true."""

    @abstractmethod
    def news(self) -> Any:
        """What a worker's copy has to tell the original, along with each result."""

    @abstractmethod
    def hear(self, news: Any) -> None:
        """Take in a copy's `news`."""
