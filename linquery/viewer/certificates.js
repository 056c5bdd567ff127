// Whether a stored solution is still optimal, for costs that leave the recorded path.

class Certificates {
  constructor(tree, formulas, { certificates, definitions }) {
    Object.assign(this, { tree, formulas, certificates });
    this.definitions = new Definitions(tree.dimension, definitions);
  }

  /** A paragraph for the costs c, which take this open branch. */
  verdict(open, c) {
    const { tree, certificates } = this;
    if (!certificates.length) return null;
    let near = tree.firstWay(tree.nodeOf(open));
    while (tree.kind(near) === "query") near = tree.firstWay(tree.target(near));
    const own =
      certificates.find(({ end }) => tree.ends[end] === tree.end(near)) ?? certificates[0];
    const valueOf = this.definitions.valuesAt(c);
    const failure = ({ conditions }) => conditions.find((form) => valueOf(form).n > 0n);
    const worth = ({ end }) => tree.definitions.valuesAt(c)(tree.ends[end].result.objective);
    const name = ({ end }) => `leaf ${tree.leafNumbers.get(tree.ends[end])}`;
    const failed = failure(own);
    const holding = failed ? certificates.find((one) => !failure(one)) : own;
    if (holding) {
      const scope = "relaxed" in tree.settings ? " for the relaxation" : "";
      const still = holding === own ? "still " : "";
      const claim = `The x of ${name(holding)} is ${still}optimal${scope}:`;
      return lead(
        claim,
        " its certificate holds. The objective is ",
        fullNumber(worth(holding)),
        ".",
      );
    }
    const sense = tree.program.maximize ? 1n : -1n;
    const better = certificates.find((one) => sense * minus(worth(one), worth(own)).n > 0n);
    const condition = this.formulas.inequality(this.definitions.terms(failed), false, FEW);
    if (own.needed || better) {
      const reason = better
        ? ` that of ${name(better)} is better.`
        : [" it needs ", condition, "."];
      return lead(`The x of ${name(own)} is no longer optimal:`, reason);
    }
    const reason = [" its certificate needs ", condition, ", but another might not. "];
    reason.push(`At c this x has the objective ${shortNumber(worth(own))}.`);
    return lead(`The x of ${name(own)} may no longer be optimal:`, reason);
  }
}
