"""The harness itself must be able to fail."""

import pytest

from tests.support.browser import accessibility_faults, open_tab


@pytest.mark.parametrize("script", ["console.error('oops')", "setTimeout(() => oops())"])
def test_an_error_in_the_page_fails_the_test(script):
    with pytest.raises(AssertionError, match="oops"), open_tab() as tab:
        tab.evaluate(f"() => new Promise((done) => {{ {script}; setTimeout(done, 50); }})")


def test_a_request_to_a_host_that_is_not_allowed_fails_the_test(site):
    with (
        pytest.raises(AssertionError, match="left the machine"),
        open_tab(site.product.url, hosts=()) as tab,
    ):
        tab.goto("/healthz")


def test_axe_sees_a_fault():
    with open_tab() as tab:
        tab.set_content("<button></button>")
        assert any(fault.startswith("button-name") for fault in accessibility_faults(tab))
