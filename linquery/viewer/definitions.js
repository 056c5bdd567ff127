// Forms with definitions: their values at a cost vector, and their terms multiplied out.
//
// A form is the file's flat array [symbol, number, …]. The symbols from the dimension on are the
// definitions, each of which refers to earlier ones only. Nothing here recurses.

const CONSTANT = -1;

const pairsOf = (flat) => Array.from({ length: flat.length / 2 }, (_, k) => [flat[2 * k], flat[2 * k + 1]]);

/** The pairs [index, rational] of a flat array. */
const termsOf = (form) => pairsOf(form).map(([j, a]) => [j, stored(a)]);

/** A multiple of a form. Forms are added by joining them, since a symbol may repeat here. */
const scaled = (form, factor) => termsOf(form).flatMap(([j, a]) => [j, exactText(times(a, factor))]);
const opposite = (form) => scaled(form, negated(ONE));

class Definitions {
  constructor(dimension, forms) {
    Object.assign(this, { dimension, forms, flat: new Map() });
  }

  /** A function from a form to its value at c, which evaluates each definition once. */
  valuesAt(c) {
    const { dimension, forms } = this;
    const known = new Map([[CONSTANT, ONE]]);
    const symbolValue = (j) => (j >= 0 && j < dimension ? c[j] : known.get(j));
    const waiting = (form) => form.filter((j, k) => k % 2 === 0 && !symbolValue(j));
    const sum = (form) =>
      termsOf(form).reduce((total, [j, a]) => plus(total, times(a, symbolValue(j))), ZERO);
    return (form) => {
      const stack = waiting(form);
      while (stack.length) {
        const j = stack.at(-1);
        const parts = known.has(j) ? [] : waiting(forms[j - dimension]);
        for (const part of parts) stack.push(part);
        if (parts.length) continue;
        if (!known.has(j)) known.set(j, reduced(sum(forms[j - dimension])));
        stack.pop();
      }
      return sum(form);
    };
  }

  /** Whether a form refers to any definition. */
  usedIn(form) {
    return form.some((j, k) => k % 2 === 0 && j >= this.dimension);
  }

  /** The pairs [index, rational] of a form multiplied out, by increasing index. */
  terms(form) {
    const total = new Map();
    for (const [j, a] of termsOf(form)) {
      if (j >= this.dimension && !this.flat.has(j)) this.flat.set(j, this.unfolded(j));
      addMultiple(total, a, this.flat.get(j) ?? [[j, ONE]]);
    }
    return [...total].sort(([i], [j]) => i - j);
  }

  /** A definition's costs. The latest definition is put in first, so that each is put in once. */
  unfolded(symbol) {
    const total = new Map([[symbol, ONE]]);
    for (let j = symbol; j >= this.dimension; j--) {
      const factor = total.get(j);
      if (!factor) continue;
      total.delete(j);
      addMultiple(total, factor, this.flat.get(j) ?? termsOf(this.forms[j - this.dimension]));
    }
    return [...total];
  }
}

function addMultiple(total, factor, terms) {
  for (const [j, a] of terms) {
    const entry = reduced(plus(total.get(j) ?? ZERO, times(factor, a)));
    if (entry.n) total.set(j, entry);
    else total.delete(j);
  }
}
