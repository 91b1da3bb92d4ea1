import pytest

from nsumnet.survey.declaration import Survey


@pytest.fixture
def declare(answers, declaration):
    def build(frame=None, **changes):
        return Survey(answers if frame is None else frame, **declaration | changes)

    return build
