// Reads a secret from a link that mail filters, newsletter tools or a sentence may have changed.

/**
 * @param {string} name The field, such as `token`.
 * @param {string} text A fragment or a query.
 * @returns {string | undefined} Its 64 hex digits, or else whatever the field holds.
 */
export function secretIn(name, text) {
  const decoded = text.replace(/%(?:25)*([0-7][0-9a-f])/gi, (_, code) =>
    String.fromCharCode(Number.parseInt(code, 16)),
  );
  // A long link is broken across lines, and undecoded mail has `=3D` for `=` and `=` before a break.
  const value = decoded.match(new RegExp(`(?:^|[#?&;])${name}=(.+)`, "s"))?.[1];
  const joined = value?.replace(/=?[\s\u00ad\u200b]+|%C2%AD|%E2%80%8B/gi, "");
  return joined?.match(/^(?:3D)?([0-9a-fA-F]{64})/)?.[1].toLowerCase() ?? joined?.split("&")[0];
}
