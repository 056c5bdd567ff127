// The fields for the cost vector c. Costs that may vary come first.

const COSTS_ON_A_PAGE = 12;

class CostFields {
  constructor(tree, formulas, onChange) {
    Object.assign(this, { tree, formulas, onChange, search: byId("search") });
    const all = indices(tree.dimension);
    this.order = all.filter((j) => !tree.fixed.has(j)).concat([...tree.fixed.keys()]);
    this.search.hidden = tree.dimension <= COSTS_ON_A_PAGE;
    this.search.oninput = () => this.draw();
  }

  /** Puts a whole vector into the fields. */
  set(c) {
    this.c = c;
    this.texts = new Map(); // what the user typed, by index
    this.errors = new Map(); // why it is no number, by index
    this.draw();
  }

  draw() {
    const wanted = this.search.value.trim().toLowerCase();
    const found = this.order.filter((j) => this.formulas.name(j).toLowerCase().includes(wanted));
    const fields = paged(found, (some) => some.map((j) => this.field(j)), COSTS_ON_A_PAGE);
    fill(byId("costs"), found.length ? fields : element("p.hint", "No such cost."));
  }

  field(j) {
    const { tree, formulas } = this;
    const input = withAttributes(element("input"), {
      id: `cost${j}`, spellcheck: false, autocomplete: "off", "aria-describedby": `error${j}`,
    });
    const error = withAttributes(element("span.error"), { id: `error${j}` });
    const showError = () => {
      error.textContent = this.errors.get(j) ?? "";
      input.setAttribute("aria-invalid", this.errors.has(j));
    };
    input.value = this.texts.get(j) ?? typedText(this.c[j]);
    input.oninput = () => {
      this.read(j, input.value);
      showError();
      this.onChange();
    };
    showError();
    const label = element(
      "label",
      tree.names ? userName(formulas.name(j)) : formulas.cost(j),
      tree.fixed.has(j) && element("span.note", " fixed"),
    );
    return element("div.cost", withAttributes(label, { for: input.id }), input, error);
  }

  read(j, text) {
    this.texts.set(j, text);
    try {
      this.c[j] = typed(text);
      this.errors.delete(j);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      this.errors.set(j, error.message);
    }
  }
}
