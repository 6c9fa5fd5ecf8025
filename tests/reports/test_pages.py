import pytest

from mqap import RunError
from mqap.reports.pages import escaped, page, write_page

from support.browser import Visit

NAMES = ["</script><script>alert(1)</script>", "<!--<script>", "a_b & 50%", "\"'\u2028é"]


def test_text_stays_text_in_title_body_data_and_scripts(visit, tmp_path):
    body = "".join(f'<p title="{escaped(name)}">{escaped(name)}</p>' for name in NAMES)
    script = 'const quoted = "<!-- </SCRIPT>";'
    shown = visit(write_page(page(NAMES[0], body, data=NAMES, scripts=[script]), tmp_path))
    assert shown.title() == NAMES[0]
    assert shown.locator("p[title]").all_text_contents() == NAMES
    assert shown.locator("p[title]").evaluate_all("all => all.map(p => p.title)") == NAMES
    assert shown.evaluate("[DATA, quoted]") == [NAMES, "<!-- </SCRIPT>"]


def test_a_visit_notices_errors_and_requests(chromium, tmp_path):
    path = tmp_path / "faulty.html"
    path.write_text('<img src="other.png"><script>console.error("said"); missing()</script>')
    seen = Visit.of(chromium, path)
    seen.page.close()
    assert seen.requests == [(tmp_path / "other.png").as_uri()]
    assert "said" in seen.errors
    assert any("missing is not defined" in error for error in seen.errors)


def test_a_page_that_cannot_be_stored_says_so(tmp_path):
    with pytest.raises(RunError, match=r"report\.html: cannot be written"):
        write_page(page("title", ""), tmp_path / "missing")
