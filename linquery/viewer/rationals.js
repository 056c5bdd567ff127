// Exact rationals {n, d} of BigInts, with d > 0. Only `reduced` promises lowest terms.

const ZERO = { n: 0n, d: 1n };
const ONE = { n: 1n, d: 1n };
const MAX_DIGITS = 20000; // of a typed number, and its greatest exponent
const SIGNIFICANT = 6;
const WHOLE = 12; // digits before the point, in a decimal without an exponent

const abs = (n) => (n < 0n ? -n : n);
const negated = (a) => ({ n: -a.n, d: a.d });
const times = (a, b) => ({ n: a.n * b.n, d: a.d * b.d });
const quotient = (a, b) => times(a, { n: b.n < 0n ? -b.d : b.d, d: abs(b.n) });
const minus = (a, b) => plus(a, negated(b));
const equal = (a, b) => a.n * b.d === b.n * a.d;
const isLess = (a, b) => a.n * b.d < b.n * a.d;

function gcd(a, b) {
  while (b) [a, b] = [b, a % b];
  return abs(a);
}

function reduced(a) {
  const divisor = gcd(a.n, a.d);
  return { n: a.n / divisor, d: a.d / divisor };
}

function plus(a, b) {
  if (a.d === b.d) return { n: a.n + b.n, d: a.d };
  const divisor = gcd(a.d, b.d);
  const factor = b.d / divisor;
  return { n: a.n * factor + b.n * (a.d / divisor), d: a.d * factor };
}

/** A number of the tree format: a safe integer, or a string "n" or "n/d". */
function stored(value) {
  if (typeof value === "number") return { n: BigInt(value), d: 1n };
  const [n, d = "1"] = value.split("/");
  return { n: BigInt(n), d: BigInt(d) };
}

/** Reads what a person typed, or throws a RangeError that says what is wrong. */
function typed(input) {
  const text = input.trim().replaceAll("−", "-");
  const limit = MAX_DIGITS.toLocaleString("en");
  if (text.length > MAX_DIGITS) throw new RangeError(`Use at most ${limit} digits.`);
  const fraction = /^([+-]?\d+)\s*\/\s*(\d+)$/.exec(text);
  if (fraction) {
    if (!BigInt(fraction[2])) throw new RangeError("The denominator cannot be 0.");
    return reduced({ n: BigInt(fraction[1]), d: BigInt(fraction[2]) });
  }
  const decimal = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(text);
  if (!decimal) {
    throw new RangeError(
      text.includes(",")
        ? "Use a decimal point, and no commas."
        : "Type a number such as 7, -2.5, 1/3 or 1e-9.",
    );
  }
  const [, sign, whole, places = "", exponent = "0"] = decimal;
  if (Math.abs(exponent) > MAX_DIGITS) throw new RangeError(`Keep the exponent within ±${limit}.`);
  const shift = Number(exponent) - places.length;
  const n = BigInt(sign + whole + places);
  const power = 10n ** BigInt(Math.abs(shift));
  return shift < 0 ? reduced({ n, d: power }) : { n: n * power, d: 1n };
}

/** The nearest double, which serves only for drawing. */
function toFloat(value) {
  return value.n ? Number(decimalText(value).text) : 0;
}

function exactText(value) {
  const { n, d } = reduced(value);
  return d === 1n ? `${n}` : `${n}/${d}`;
}

/** The exact value as a person would type it: a decimal if it has one that is not much longer. */
function typedText(value) {
  const [{ n, d }, fraction] = [reduced(value), exactText(value)];
  const places = 4 * `${d}`.length; // enough for any power of two
  const whole = abs(n) * 10n ** BigInt(places);
  if (d === 1n || whole % d) return fraction;
  const digits = `${whole / d}`.padStart(places + 1, "0");
  const end = [...digits].findLastIndex((digit) => digit !== "0") + 1;
  const decimal = `${n < 0n ? "-" : ""}${digits.slice(0, -places)}.${digits.slice(-places, end)}`;
  return decimal.length <= fraction.length + SIGNIFICANT ? decimal : fraction;
}

/** A value that is not zero to six digits or two places, and whether that is exact. */
function decimalText({ n, d }) {
  const power = (k) => 10n ** BigInt(Math.max(k, 0));
  let exponent = `${abs(n)}`.length - `${d}`.length;
  if (abs(n) * power(-exponent) < d * power(exponent)) exponent -= 1;
  const precision = exponent < WHOLE ? Math.max(SIGNIFICANT, exponent + 3) : SIGNIFICANT;
  const shift = precision - 1 - exponent;
  const [top, bottom] = [abs(n) * power(shift), d * power(-shift)];
  const digits = `${(2n * top + bottom) / (2n * bottom)}`;
  exponent += digits.length - precision;
  // Fifteen digits pass through a double unchanged.
  const mantissa = `${n < 0n ? "-" : ""}${digits[0]}.${digits.slice(1)}`;
  const scientific = `e${exponent}`;
  const text =
    -SIGNIFICANT < exponent && exponent < WHOLE
      ? `${Number(mantissa + scientific)}`
      : Number(mantissa) + scientific;
  return { text, exact: top % bottom === 0n };
}
