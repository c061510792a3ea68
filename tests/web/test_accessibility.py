"""WCAG 2.1 AA by axe-core in both themes, a summary of each chart, and the keyboard alone."""

from importlib.resources import files

from selenium.webdriver import ActionChains, Keys

AXE = files("selenium_axe_python") / "axe-core" / "axe.min.js"
AUDIT = """
const [part, done] = arguments;
const tags = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"];
const faults = async (runOnly) => {
  const { violations } = await axe.run(part, { runOnly, resultTypes: ["violations"] });
  const { theme } = document.documentElement.dataset;
  return violations
    .filter(({ impact }) => ["serious", "critical"].includes(impact))
    .flatMap(({ id, nodes }) => nodes.map((n) => `${theme} ${id} ${n.target} ${n.failureSummary}`));
};
(async () => {
  const found = await faults(tags);
  // A theme changes nothing but colours.
  document.getElementById("theme").click();
  await new Promise((resolve) => requestAnimationFrame(resolve));
  document.getAnimations().filter((a) => a instanceof CSSTransition).forEach((a) => a.finish());
  found.push(...(await faults(["color-contrast", "link-in-text-block"])));
  for (const chart of document.querySelectorAll(`${part} .chart`)) {
    const words = chart.querySelector("figcaption").textContent.split(" ").length;
    if (chart.checkVisibility() && words < 4) found.push(`#${chart.id} has no summary`);
  }
  return found;
})().then(done, (error) => done([`${error}`]));
"""
FOCUS_SHOWS = """
const focused = document.activeElement;
const outlined = (e) => e && getComputedStyle(e).outlineStyle !== "none";
return [focused, focused.parentElement, focused.nextElementSibling].some(outlined);
"""
MOST_STOPS = 80


class Audit:
    def __init__(self, page):
        self.page, self.faults = page, []
        page.js(AXE.read_text(encoding="utf-8"))

    def __call__(self, place, part="html"):
        self.page.settle()
        found = self.page.browser.execute_async_script(AUDIT, part)
        self.faults += [f"{place}: {fault}" for fault in found]

    def dialog(self, opener):
        self.page.click(opener)
        self(opener, "dialog[open]")
        press(self.page, Keys.ESCAPE)


def press(page, *keys):
    ActionChains(page.browser).send_keys(*keys).perform()
    page.settle()


def has_focus(page, selector):
    return page.js("return document.activeElement.matches(arguments[0])", selector)


def tab_to(page, selector, backwards=False):
    for _ in range(MOST_STOPS):
        keys = ActionChains(page.browser)
        if backwards:
            keys.key_down(Keys.SHIFT).send_keys(Keys.TAB).key_up(Keys.SHIFT).perform()
        else:
            keys.send_keys(Keys.TAB).perform()
        if has_focus(page, selector):
            return
    raise AssertionError(f"Tab does not reach {selector}.")


def test_no_part_of_the_page_has_a_serious_fault(page):
    audit = Audit(page)
    page.open_study("boarding-school-1978")
    page.set({"order": 0.9})
    page.js("document.querySelectorAll('.section').forEach((section) => (section.open = true))")
    page.click("#pin")
    page.click("#add-intervention")
    audit("explore")
    for opener in ("#share-button", "#export-button"):
        audit.dialog(opener)

    page.open_study("boarding-school-1978", "published")
    for tab in [each.get_attribute("id") for each in page.all('[role="tab"]')][1:]:
        page.click(f"#{tab}")
        for view in page.all(".view-strip label") or [page.find(f"#{tab}")]:
            view.click()
            audit(view.text, "#main")

    page.open_tab("fit")
    audit.dialog('[data-action="paste"]')
    audit.dialog('[data-action="bundled"]')

    page.open_tab("learn")
    page.click('[data-lesson="threshold"] button')
    audit("a question", "#lesson")
    page.click(".predictions button")
    audit("a lesson's tasks", "#lesson")
    page.click("#lesson-reveal")
    page.click("#present")
    audit("an answer in Present mode")
    audit.dialog("#present-choose")
    assert not audit.faults, "\n".join(audit.faults)


def test_a_fit_is_made_by_keyboard_alone_and_its_results_have_no_serious_fault(page):
    tab_to(page, "#study")
    press(page, Keys.HOME)
    assert page.get("study") == "boarding-school-1978"

    tab_to(page, '[data-path="parameters.beta"] [type="range"]')
    best = page.get("parameters.beta")
    press(page, Keys.PAGE_UP)
    assert page.get("parameters.beta") > 1.05 * best

    tab_to(page, '[role="tab"]')
    assert page.js(FOCUS_SHOWS)
    press(page, Keys.ARROW_RIGHT)
    assert page.get("view.tab") == "fit"
    tab_to(page, '[data-job="fit"] [data-action="run"]')
    assert page.js(FOCUS_SHOWS)
    press(page, Keys.ENTER)
    page.find("#verdict")
    assert abs(page.get("parameters.beta") / best - 1) < 0.01
    audit = Audit(page)
    audit("a verdict", "#main")

    tab_to(page, '[role="tab"]', backwards=True)
    press(page, Keys.ARROW_RIGHT)
    tab_to(page, '[data-job="forecast"] [data-action="run"]')
    press(page, Keys.ENTER)
    page.find("#forecast-chart")
    audit("a forecast", "#main")

    tab_to(page, "#share-button", backwards=True)
    press(page, Keys.ENTER)
    assert has_focus(page, "#share-dialog *")
    tab_to(page, "#copy-link")
    press(page, Keys.ESCAPE)
    assert has_focus(page, "#share-button") and not page.all("dialog")
    assert not audit.faults, "\n".join(audit.faults)
