import pytest

from crimeclock_frontend.pages import compare, explore, model, week
from crimeclock_workers.store.workspace import Workspace


@pytest.mark.parametrize(
    ("page", "way_on"), [(explore, "/data"), (compare, "/fit"), (model, "/fit"), (week, "/data")]
)
def test_an_empty_workspace_says_where_to_go(tmp_path, page, way_on):
    with Workspace(tmp_path) as workspace:
        shown = page.layout(workspace, {})
    assert (shown.className, shown.children[-1].href) == ("empty", way_on)
