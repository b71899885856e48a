"""Roads under a plan of several days."""

from urllib.parse import urlsplit

from tests import town
from tests.week_tables import WEEK, Files, stops


def test_roads_are_asked_for_customers_and_only_once_the_days_are_sound(tmp_path):
    files = Files(tmp_path)
    with town.mock(lambda request: town.crow_flies(request.path)) as (url, requests):
        said = files.refusal(stops("visits", "6", "1"), days=WEEK, roads=url)
        assert ("6 visits" in said, requests) == (True, [])
        instance = files.load(stops("visits", "3", "1"), days=WEEK, roads=url)
    assert [urlsplit(each.path).path.count(";") + 1 for each in requests] == [3]
    assert instance.distances[0].round(1).tolist() == [0, 14.1, 14.1, 14.1, 22.4]
