"""What a kind of test offers to the viewer and to a comparison."""

from abc import ABC, abstractmethod

from femvane.output.history import Columns
from femvane.view.curve import Curve


class Records(ABC):
    """The curves of one kind of test."""

    @abstractmethod
    def curve(self, history: Columns) -> Curve:
        """The main curve of a run."""
