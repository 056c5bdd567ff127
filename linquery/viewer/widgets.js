// Elements of the page. Strings only ever become text nodes, so no name is read as markup.

const PAGE_SIZE = 20;

const byId = (id) => document.getElementById(id);
const grouped = (count) => count.toLocaleString("en");
const counted = (count, one, many = `${one}s`) => `${grouped(count)} ${count === 1 ? one : many}`;
const indices = (count) => Array.from({ length: count }, (_, k) => k);

/** Such as element("p.hint", "text", child, [more]). Empty and false children are left out. */
function element(description, ...children) {
  const [tag, ...classes] = description.split(".");
  const made = document.createElement(tag);
  made.classList.add(...classes);
  made.append(...children.flat(Infinity).filter(Boolean));
  return made;
}

/** Like `element`, within a picture. */
function shape(description, attributes, ...children) {
  const [tag, ...classes] = description.split(".");
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  made.classList.add(...classes);
  fill(made, children);
  return withAttributes(made, attributes);
}

function fill(parent, ...children) {
  parent.replaceChildren(...children.flat(Infinity).filter(Boolean));
}

/** Children that can be put in a second place. */
function copied(children) {
  return [children].flat(Infinity).map((child) => child?.cloneNode?.(true) ?? child);
}

function withAttributes(made, attributes) {
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

function button(label, onclick) {
  return Object.assign(element("button", label), { type: "button", onclick });
}

/** Shows `render(some items, whether more follow)` a page at a time. */
function paged(items, render, size = PAGE_SIZE) {
  const pages = Math.ceil(items.length / size);
  const body = element("div", render(items.slice(0, size), pages > 1));
  if (pages <= 1) return element("div", body);
  const field = withAttributes(element("input"), {
    type: "number", min: 1, max: pages, value: 1, "aria-label": "Page",
  });
  const turn = (step) => {
    const page = Math.min(Math.max(Math.round(field.value) + step, 1), pages);
    field.value = page;
    fill(body, render(items.slice((page - 1) * size, page * size), page < pages));
  };
  field.onchange = () => turn(0);
  const arrow = (text, label, step) =>
    withAttributes(button(text, () => turn(step)), { "aria-label": label });
  const [back, forward] = [arrow("‹", "Previous page", -1), arrow("›", "Next page", 1)];
  return element("div", body, element("div.pager", back, field, `of ${grouped(pages)}`, forward));
}

function pagedList(items, render) {
  return paged(items, (some) => element("ul", some.map((item) => element("li", render(item)))));
}

function pagedTable(header, items, cells) {
  const row = (tag, parts) => element("tr", parts.map((part) => element(tag, part)));
  const rows = (some) => some.map((item) => row("td", cells(item)));
  return paged(items, (some) => element("table", row("th", header), rows(some)));
}

/** A section whose content is made when it is first opened. */
function disclosure(title, open, content) {
  const made = element("details", element("summary", title), open && content());
  made.open = open;
  if (!open) made.addEventListener("toggle", () => made.append(content()), { once: true });
  return made;
}
