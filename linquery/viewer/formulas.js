// Numbers, forms and results as children for `element`, in the names of the user's variables.

const LONGEST_NUMBER = 48; // characters; a longer one is rounded within a formula
const LONGEST_NAME = 80;
const FEW = 10; // terms or items in a row of the tree
const MANY = 40; // terms or items at a time elsewhere

const withMinus = (text) => text.replaceAll("-", "−");
const isLong = (value) => `${value.n}${value.d}`.length > LONGEST_NUMBER;

function constantLast(terms) {
  return terms[0][0] === CONSTANT ? [...terms.slice(1), terms[0]] : terms;
}

function shortNumber(value) {
  return withMinus(value.n && isLong(value) ? `≈${decimalText(value).text}` : exactText(value));
}

/** The exact value however long it is, with a decimal where that helps. */
function fullNumber(value) {
  const lowest = reduced(value);
  const exact = element("span.exact", withMinus(exactText(lowest)));
  if (lowest.d === 1n && !isLong(lowest)) return exact;
  const decimal = decimalText(lowest);
  const rounded = `${decimal.exact ? "=" : "≈"} ${withMinus(decimal.text)}`;
  return isLong(lowest) ? disclosure(rounded, false, () => exact) : [exact, ` ${rounded}`];
}

function userName(text) {
  return element("bdi", text.length > LONGEST_NAME ? `${text.slice(0, LONGEST_NAME)}…` : text);
}

/** The result of a function in Python's syntax: punctuation, numbers {n, d} and forms {form}. */
function resultTokens(result) {
  const tokens = [];
  const pending = [{ data: result }];
  while (pending.length) {
    const next = pending.pop();
    if (typeof next === "string") {
      tokens.push(next);
      continue;
    }
    const { data } = next;
    const items = Array.isArray(data) ? data : (data?.tuple ?? data?.set ?? data?.frozenset);
    if (!items && !data?.dict) {
      tokens.push(atom(data));
      continue;
    }
    const [opening, closing] = Array.isArray(data) ? "[]" : data.tuple ? "()" : "{}";
    const entries = items
      ? items.map((item) => [{ data: item }])
      : data.dict.map(([key, value]) => [{ data: value }, ": ", { data: key }]);
    pending.push(closing);
    for (let k = entries.length - 1; k >= 0; k--) pending.push(...entries[k], k ? ", " : "");
    tokens.push(opening);
  }
  return tokens.filter(Boolean);
}

function atom(data) {
  if (data === null) return "None";
  if (typeof data === "boolean") return data ? "True" : "False";
  if (typeof data === "string") return JSON.stringify(data);
  if (data.raised) return `raises ${data.raised[0]}(${JSON.stringify(data.raised[1])})`;
  if (data.infinity) return data.infinity > 0 ? "∞" : "−∞";
  return data.form ? data : stored(data.number ?? data);
}

class Formulas {
  constructor({ names, definitions, parameters }) {
    Object.assign(this, { names, definitions, parameters });
  }

  variable(j) {
    return this.parameters ? this.parameters.variables[j] : this.name(j);
  }

  name(j) {
    return this.names ? this.names[j] : `${j}`;
  }

  cost(j) {
    if (this.parameters) return element("var", userName(this.name(j)));
    return [element("var", "c"), element("sub", userName(this.name(j)))];
  }

  /** The first terms of a sum. `continued` says that other terms come before these. */
  sum(terms, limit, continued = false, symbol = (j) => this.cost(j)) {
    if (!terms.length) return "0";
    const shown = constantLast(terms).slice(0, limit).map(([j, a], k) => {
      const signs = k || continued ? [" + ", " − "] : ["", "−"];
      const size = shortNumber({ n: abs(a.n), d: a.d });
      const term = j === CONSTANT ? size : [size !== "1" && `${size}\u202f`, symbol(j)];
      return [signs[Number(a.n < 0n)], term];
    });
    const rest = terms.length - limit;
    return [shown, rest > 0 && ` + … (${counted(rest, "more term")})`];
  }

  form(form, limit = MANY) {
    return this.sum(this.definitions.terms(form), limit);
  }

  /** That a sum is at most zero, or less, with each term on the side where it is positive. */
  inequality(terms, strict, limit) {
    const left = terms.filter(([, a]) => a.n > 0n);
    const right = terms.filter(([, a]) => a.n < 0n).map(([j, a]) => [j, negated(a)]);
    return [this.sum(left, limit), strict ? " < " : " ≤ ", this.sum(right, limit)];
  }

  premise(stated) {
    return this.inequality(statedTerms(stated, this.definitions), stated.strict, MANY);
  }

  token(token) {
    if (typeof token === "string") return token;
    if (token.term) return this.sum([token.term], 1, token.continued);
    return token.form ? this.form(token.form, FEW) : shortNumber(token);
  }

  /** A whole result, a page at a time. With costs c, each form is replaced by its value. */
  longResult(result, c) {
    const valueOf = c && this.definitions.valuesAt(c);
    const tokens = resultTokens(result).flatMap((token) => {
      if (!token.form) return token;
      if (c) return reduced(valueOf(token.form));
      const terms = this.definitions.terms(token.form);
      return terms.length ? constantLast(terms).map((term, k) => ({ term, continued: k > 0 })) : "0";
    });
    const part = (some, more) => [some.map((token) => this.token(token)), more && " …"];
    return paged(tokens, part, 2 * MANY);
  }

  /** The beginning of a leaf's result, for one line. */
  shortResult(result, isProgram) {
    if (!isProgram) {
      const tokens = resultTokens(result);
      const shown = tokens.slice(0, MANY).map((token) => this.token(token));
      return [shown, tokens.length > MANY && " …"];
    }
    if (result.status !== "optimal") return result.status;
    const used = indices(result.x.length).filter((j) => result.x[j]);
    if (!used.length) return "every variable is 0";
    const value = (j, k) => [
      k > 0 && ", ", userName(this.variable(j)), ` = ${shortNumber(stored(result.x[j]))}`,
    ];
    return [used.slice(0, FEW).map(value), used.length > FEW && ", …"];
  }
}

/** Who asked a node's question. */
function asker(tree, node) {
  const [name, level, test] = tree.steps[tree.step[node]];
  const block = tree.block[node];
  return [
    !(name === "block" && block !== null) && name,
    block !== null && `block ${tree.blockNames[block] ?? block}`.replace("block slack", "slack"),
    level && `level ${level}`,
    test && `test ${test}`,
  ].filter(Boolean).join(", ");
}

/** What a node asks, in one line. Many or long values of a choice are only counted. */
function question(tree, formulas, node) {
  if (!tree.isChoice(node))
    return [formulas.inequality(termsOf(tree.plainQuestion(node)), false, FEW), "?"];
  const { best, forms } = tree.candidates(node);
  const isShort = forms.flat().length <= 2 * FEW && forms.length <= FEW;
  const listed = isShort && forms.map((form, k) => [k > 0 && ", ", formulas.form(form, FEW)]);
  return [`${best} of `, listed || grouped(forms.length), "?"];
}

/** The form of an outcome of a choice. */
const candidate = (tree, branch) =>
  tree.candidates(tree.nodeOf(branch)).forms[tree.outcome(branch)];

function answerWord(tree, branch) {
  const outcome = tree.outcome(branch);
  return tree.isChoice(tree.nodeOf(branch)) ? `#${outcome}` : ["yes", "no"][outcome];
}

function answerLabel(tree, branch) {
  const word = answerWord(tree, branch);
  return element(word === "no" ? "span.no" : "span.yes", word);
}
