// Why a row isn't invited, each with its remedy.

export const REASONS = {
  missing: "There is no address here.",
  invalid: "This isn't an email address, such as ada@example.com.",
  unclear:
    "It isn't clear where the address begins and ends. Write it alone, or as Name <address>.",
  stray: "The address holds a stray or invisible character. Type it again.",
  encoding: "A letter of the address was lost. Save the file as “CSV UTF-8”, or type the address.",
  shifted:
    "This row has more cells than the header. Put quotes around a cell that holds a separator.",
  swallowed: "A stray quotation mark joins several rows into one. Remove it.",
  aboveHeader: "This is above the header row. Move it below to invite it.",
  whichColumn: "Several columns hold addresses. Head the one to invite “Email”.",
  /** @param {string} heading */
  emptyColumn: (heading) => `There is no address under “${heading}”.`,
};
