// How times, loads and costs are written: the same text as `formats/exports/notation.py` gives.

const LOAD_DECIMALS = 3;
export const DAY = 24 * 60;

// Halves go up, as do sums that are a half but for their last bits.
const nearest = (value) => Math.floor(value + 0.5 + 1e-6);
// Halves go to the even side, as they do in Python.
export const toEven = (value) =>
  Math.abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : Math.round(value);

function fixed(value, decimals) {
  const scaled = value * 10 ** decimals;
  const tied = Number.isInteger(value * 2 ** (decimals + 1)) && Math.abs(scaled % 1) === 0.5;
  return (tied ? toEven(scaled) / 10 ** decimals : value).toFixed(decimals);
}

export const trimmed = (value, decimals) => fixed(value, decimals).replace(/\.0*$|(\.\d*?)0+$/, "$1");
const grouped = (digits) => digits.replace(/\d+/, (whole) => whole.replace(/\B(?=(...)+$)/g, ","));
export const numberText = (value, decimals = 0) => grouped(trimmed(value, decimals));
export const joined = (...words) => words.filter(Boolean).join(" ");
export const counted = (count, noun) => `${numberText(count)} ${noun}${count === 1 ? "" : "s"}`;
const tenths = (value) => nearest(value * 10) / 10;

function plainText(value) {
  if (value === 0 || Math.abs(value) >= 1) return grouped(fixed(tenths(value), 1));
  const decimals = Math.min(1 - Math.floor(Math.log10(Math.abs(value))), 12);
  return numberText(nearest(value * 10 ** decimals) / 10 ** decimals, decimals);
}

// As `problem/clock.py` writes it for files: hours go on past 24, and seconds show if there are any.
export function clockText(seconds, clock) {
  const pad = (count) => String(Math.floor(count)).padStart(2, "0");
  const text =
    clock === "date"
      ? new Date(seconds * 1000).toISOString().slice(0, 16).replace("T", " ")
      : `${pad(seconds / 3600)}:${pad((seconds / 60) % 60)}`;
  return seconds % 60 ? `${text}:${pad(seconds % 60)}` : text;
}

export class Notation {
  // From Python's `Notation.for_page`.
  constructor(terms) {
    Object.assign(this, terms);
  }

  moment(time) {
    if (this.clock === "number") return numberText(tenths(time), 1);
    const minutes = nearest(time / this.minute);
    if (this.clock === "date") return clockText(60 * minutes, "date");
    const day = Math.floor(minutes / DAY);
    const mark = day ? ` (${day > 0 ? "+" : "-"}${counted(Math.abs(day), "day")})` : "";
    return clockText(60 * (minutes - day * DAY), "time") + mark;
  }

  // A moment on an axis whose ticks are `step` apart, where there is little room.
  tick(time, step) {
    if (this.clock === "number") return numberText(time, 6);
    const text = this.moment(time);
    if (this.clock === "time") return text.replace(/\((\S+) days?\)/, "$1");
    return step < DAY * this.minute ? text.slice(11) : text.slice(5, 10);
  }

  // Null is no limit.
  window(opens, closes) {
    if (opens === null) return closes === null ? "" : `until ${this.moment(closes)}`;
    if (closes === null) return `from ${this.moment(opens)}`;
    const [first, last] = [this.moment(opens), this.moment(closes)];
    const [time, day] = first.split(" (");
    return `${day && last.endsWith(` (${day}`) ? time : first}–${last}`;
  }

  duration(length) {
    if (!this.seconds) return plainText(length).replace(/\.0$/, "");
    const seconds = nearest(length * this.seconds);
    if (seconds > 0 && seconds < 60) return `${seconds} s`;
    const all = nearest((length * this.seconds) / 60);
    const [hours, minutes] = [Math.floor(all / 60), all % 60];
    return hours ? joined(`${hours} h`, minutes && `${minutes} min`) : `${minutes} min`;
  }

  distance(length) {
    return joined(plainText(length), this.distanceUnit);
  }

  money(amount) {
    return this.currency + (/\p{L}$/u.test(this.currency) ? " " : "") + grouped(fixed(amount, 2));
  }

  load(measure, amounts, between = " of ") {
    const digits = amounts.map((amount) => numberText(amount, LOAD_DECIMALS));
    return joined(digits.join(between), this.loadUnits[measure]);
  }

  loads(...rows) {
    const inMeasure = (m) => this.load(m, rows.map((row) => row[m]));
    return this.loadNames.map((name, m) => joined(name, inMeasure(m))).join(", ");
  }

  figure(objective, value) {
    const measure = this.measureOf[objective];
    if (measure === "count" || (measure === "prize" && value % 1 === 0)) return numberText(value);
    const time = this.seconds ? this.duration : plainText;
    const writer = { money: this.money, time, distance: this.distance }[measure];
    return (writer ?? plainText).call(this, value);
  }

  inHours(objective) {
    return Boolean(this.seconds) && this.measureOf[objective] === "time";
  }

  // The inverse of `figure`, which also takes what people type instead. NaN if it is no figure.
  read(objective, text) {
    const unit = { money: this.currency, distance: this.distanceUnit }[this.measureOf[objective]];
    const bare = text
      .toLowerCase()
      .replace((unit ?? "").toLowerCase(), "")
      .replace(/\s/g, "")
      .replace(/(?<=[1-9]\d*),(?=\d{3}(?!\d))/g, "")
      .replace(",", ".");
    if (!bare) return NaN;
    if (!this.inHours(objective)) return Number(bare);
    // A number alone is minutes.
    const parts = /^(?:([\d.]+)(?::|h[a-z]*))?(?:([\d.]+)(?:m[a-z]*|$))?(?:([\d.]+)s[a-z]*)?$/;
    const [, hours = 0, minutes = 0, seconds = 0] = bare.match(parts) ?? [bare, NaN];
    return (3600 * hours + 60 * minutes + +seconds) / this.seconds;
  }
}
