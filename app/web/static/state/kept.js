// What the user has entered, kept through a reload but only for as long as this tab is open.

// What the browser had no room to store.
const inMemoryOnly = new Map();

const storedAs = (key) => `qgt.${key}`;

export function keep(key, value) {
  forget(key);
  try {
    sessionStorage.setItem(storedAs(key), JSON.stringify(value));
  } catch {
    inMemoryOnly.set(key, value);
  }
}

export const recall = (key) =>
  inMemoryOnly.get(key) ?? JSON.parse(sessionStorage.getItem(storedAs(key)));

export function forget(key) {
  inMemoryOnly.delete(key);
  sessionStorage.removeItem(storedAs(key));
}

/** Tells apart two things that are kept, and says nothing about either. */
export const newToken = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

// The browser asks before a reload that would lose something.
addEventListener("beforeunload", (event) => {
  if (inMemoryOnly.size) event.preventDefault();
});
