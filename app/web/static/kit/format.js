// Numbers and dates as text.

const NONE = "–";
const DAY = 86_400_000;

export function number(value, decimals = 2) {
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals, signDisplay: "negative" };
  return value?.toLocaleString("en-US", digits) ?? NONE;
}

export function significant(value, digits = 3) {
  return value?.toLocaleString("en-US", { maximumSignificantDigits: digits, signDisplay: "negative" }) ?? NONE;
}

/** A term as it was given, which is never rounded. */
export function term(value) {
  return significant(value, 15);
}

export function percent(share, decimals = 1) {
  return share === null || share === undefined ? NONE : `${number(100 * share, decimals)}%`;
}

/** To the cent, but a small price keeps three digits rather than rounding to nothing. */
export function money(amount) {
  return Math.abs(amount) > 1e-6 && Math.abs(amount) < 1 ? significant(amount) : number(amount, 2);
}

/** To the second digit of its doubt, unless that would leave the amount with under two of its own. */
export function known(amount, doubt) {
  if (!doubt) return money(amount);
  const size = Math.abs(amount) > doubt / 1000 ? Math.min(doubt, Math.abs(amount)) : doubt;
  const decimals = Math.min(1 - Math.floor(Math.log10(size)), amount && Math.abs(amount) < 1 ? 6 : 2);
  return number(Math.round(amount * 10 ** decimals) / 10 ** decimals, Math.max(decimals, 0));
}

export function withError(amount, error) {
  return error > 0 ? `${known(amount, error)} ± ${significant(error, 2)}` : money(amount);
}

export function signed(text) {
  return text.startsWith("-") || !/[1-9]/.test(text) ? text : `+${text}`;
}

export function inCurrency(label, currency) {
  return currency ? `${label}, ${currency}` : label;
}

export function counted(count, noun) {
  return `${number(count, 0)} ${noun}${count === 1 ? "" : "s"}`;
}

export function moment(time) {
  return `${time.slice(0, 16).replace("T", " ")} UTC`;
}

export function isoDay(time) {
  return new Date(time).toISOString().slice(0, 10);
}

export function daysAfter(day, count) {
  return isoDay(Date.parse(day) + count * DAY);
}

export function daysBetween(first, last) {
  return (Date.parse(last) - Date.parse(first)) / DAY;
}

/** On the user's own clock. */
export function today() {
  const now = new Date();
  return isoDay(Date.UTC(now.getFullYear(), now.getMonth(), now.getDate()));
}
