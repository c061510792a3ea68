from flask import Flask

from fracdash.io import scenarios
from fracdash.service import solving
from fracdash.service.cache import MemoryCache


def test_a_run_is_reused_only_for_an_equal_problem():
    scenario = scenarios.load("boarding-school-1978")
    run = solving.run(scenario)
    with Flask(__name__).app_context():
        assert solving.run(scenario.replace(name="Renamed")) is run
    assert solving.run(scenario.replace(order=1 - 1e-12)) is not run


def test_the_comparison_follows_what_the_run_ignores():
    scenario = scenarios.load("boarding-school-1978")
    halved = solving.comparison(scenario.replace(reporting=0.5))
    assert (2 * halved.expected == solving.comparison(scenario).expected).all()


def test_the_least_recently_used_entry_goes_first():
    cache = MemoryCache(2)
    cache.set("a", 1)
    cache.set("b", 2)
    cache.get("a")
    cache.set("c", 3)
    assert [cache.get(key) for key in "abc"] == [1, None, 3]
