// Presses `KEYS` on a trace page, and leaves what a user would see after each in `#seen`.
{
  const text = selector => document.querySelector(selector)?.textContent ?? "";
  const all = selector => [...document.querySelectorAll(selector)];
  const look = () => ({
    counter: text("#counter"),
    step: text("#step"),
    marked: text("#program mark"),
    rule: text("#rules"),
    census: text("#census"),
    processes: all(".process").map(row => [...row.children].map(cell => cell.textContent).join(" ").trim()),
    output: text("#output"),
    notice: text("#notice:not([hidden])"),
    arrows: all("#drawing .message polygon").length,
    cursorInView: all("#drawing .ring").some(ring => {
      const inner = ring.getBoundingClientRect(), outer = document.getElementById("chart").getBoundingClientRect();
      return inner.left >= outer.left && inner.right <= outer.right && inner.top >= outer.top && inner.bottom <= outer.bottom;
    }),
    elements: all("*").length,
    injected: all("#bold").length,
  });
  const seen = [look()];
  for (const key of KEYS) {
    document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
    seen.push(look());
  }
  document.body.append(Object.assign(document.createElement("script"), {
    id: "seen", type: "application/json", textContent: JSON.stringify(seen).replaceAll("<", "\\u003c"),
  }));
}
