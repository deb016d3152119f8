"""A stream of jobs that share their data, and that can be told to end early."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, Generic, TypeVar

Job = TypeVar("Job")
Result = TypeVar("Result")


class Task(ABC, Generic[Job, Result]):
    """What workers share. Each worker process has a copy."""

    @abstractmethod
    def run(self, job: Job, tell: Callable[[Any], None]) -> Result:
        """Do one job. What it tells on the way reaches the original's `hear`."""

    @abstractmethod
    def hear(self, news: Any) -> None:
        """Take in what a running job has told."""

    @abstractmethod
    def forking(self) -> AbstractContextManager[object]:
        """The conditions under which a copy of this process can run the jobs."""

    @abstractmethod
    def forked(self) -> None:
        """In the copy, which never leaves that block: undo what `forking` did."""

    @abstractmethod
    def elsewhere(self, job: Job) -> Callable[[], Result]:
        """The job as a function that can be pickled, and that needs nothing of this process."""

    @abstractmethod
    def warm_up(self) -> Callable[[], object]:
        """Like `elsewhere`, a function after which a worker's first job is quick."""

    @abstractmethod
    def waiting(self) -> AbstractContextManager[object]:
        """Marks time that does not count against the task."""

    @abstractmethod
    def without(self, job: Job) -> Result | None:
        """The result that stands for a job which is no longer worth waiting for; else None."""

    @property
    @abstractmethod
    def is_stopped(self) -> bool:
        """Whether the jobs should end now, with what they have."""

    @abstractmethod
    def stop(self) -> None:
        """Make `is_stopped` true."""

    @property
    @abstractmethod
    def is_stuck(self) -> bool:
        """Whether the running job is in something that only an exception can end."""
