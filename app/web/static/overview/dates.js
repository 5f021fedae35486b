// Calendar dates, as the API writes them. They have no time, so no time zone may shift them.

const DAY_MS = 24 * 3600 * 1000;

export const dayNumber = (date) => Date.parse(date) / DAY_MS;

const inWords = (day, options) =>
  new Date(day * DAY_MS).toLocaleDateString("en-GB", { timeZone: "UTC", ...options });

export const shortDate = (day) => inWords(day, { day: "numeric", month: "short" });

export const longDate = (date) => inWords(dayNumber(date), { dateStyle: "medium" });

/** The date so many days ago, where the browser is. */
export function daysAgo(days) {
  const now = new Date();
  const then = Date.UTC(now.getFullYear(), now.getMonth(), now.getDate() - days);
  return new Date(then).toISOString().slice(0, 10);
}
