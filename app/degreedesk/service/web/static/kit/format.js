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
  const isSmall = Math.abs(amount) > 1e-6 && Math.abs(amount) < 1;
  return isSmall ? stated(Number(amount.toPrecision(3))) : number(amount, 2);
}

/** Money as it was given, which is never rounded. */
export function stated(amount) {
  return /\.\d$/.test(term(amount)) ? `${term(amount)}0` : term(amount);
}

/** Money in a list: whole from a thousand up. */
export function listed(amount) {
  return Math.abs(amount) >= 1000 ? number(amount, 0) : money(amount);
}

/**
 * To the second digit of its uncertainty, unless that would leave the amount with under two of its own. It is never rounded
 * past the `limit`, nor away from it.
 */
export function known(amount, uncertainty, limit) {
  if (!uncertainty) return money(amount);
  const decimals = decimalsFor(amount, uncertainty);
  if (limit && Math.max(Math.abs(rounded(amount, decimals)), Math.abs(amount) * (1 + 1e-9)) > limit)
    return inMoney(Math.sign(amount) * limit, limit % 1 === 0 ? 0 : Math.max(decimals, 2));
  return inMoney(rounded(amount, decimals), decimals);
}

/** Both ends have the decimals of the larger. */
export function knownRange(low, high, uncertainty, limit) {
  const decimals = decimalsFor(Math.abs(low) >= Math.abs(high) ? low : high, uncertainty);
  const whole = (end) => (Math.abs(end) >= 10 ? known(end, uncertainty, limit) : inMoney(end, 0));
  return [low, high].map((end) => (decimals > 0 ? inMoney(rounded(end, decimals), decimals) : whole(end))).join(" to ");
}

function decimalsFor(amount, uncertainty) {
  if (!uncertainty) return 2;
  const size = Math.abs(amount) > uncertainty / 1000 ? Math.min(uncertainty, Math.abs(amount)) : uncertainty;
  return Math.min(1 - Math.floor(Math.log10(size)), Math.abs(amount) > 5e-7 && Math.abs(amount) < 1 ? 6 : 2);
}

function rounded(amount, decimals) {
  return Math.round(amount * 10 ** decimals) / 10 ** decimals;
}

/** Money is never written with one decimal. */
function inMoney(amount, decimals) {
  return number(amount, decimals > 0 ? Math.max(decimals, 2) : 0);
}

export function plusOrMinus(error) {
  return `± ${known(error, error)}`;
}

export function withError(amount, error, limit) {
  return error > 0 ? `${known(amount, error, limit)} ${plusOrMinus(error)}` : money(amount);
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
  return `${time.slice(0, 19).replace("T", " ")} UTC`;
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

export function latestOf(days) {
  return days.toSorted().at(-1);
}

/** On the user's own clock. */
export function today() {
  const now = new Date();
  return isoDay(Date.UTC(now.getFullYear(), now.getMonth(), now.getDate()));
}
